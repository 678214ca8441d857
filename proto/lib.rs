//! The messages of optverify's gRPC contract, and the OR-Tools MathOpt messages that it imports.
//!
//! The `grpc` feature adds tonic's client and server stubs.
//!
//! Later releases may add fields and enum values. Build messages with `..Default::default()`
//! and give each `match` on an enum a wildcard arm.

#[allow(clippy::all, missing_debug_implementations)]
mod generated {
    pub mod operations_research {
        pub mod service {
            pub mod v1 {
                /// Models and answers: package `operations_research.service.v1.mathopt`.
                pub mod mathopt {
                    include!(concat!(env!("OUT_DIR"), "/operations_research.service.v1.mathopt.rs"));
                }
            }
        }
    }

    pub mod optverify {
        /// Requests and reports: package `optverify.v1`.
        pub mod v1 {
            include!(concat!(env!("OUT_DIR"), "/optverify.v1.rs"));
        }
    }
}

pub use generated::{operations_research::service::v1::mathopt, optverify::v1};

/// The serialized `FileDescriptorSet` of the contract and all that it imports.
pub const FILE_DESCRIPTOR_SET: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// As [`FILE_DESCRIPTOR_SET`], with the other messages of OR-Tools that files can hold.
#[doc(hidden)]
pub const FOREIGN_DESCRIPTOR_SET: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/foreign.bin"));

/// MPSolver's messages, for the file readers.
#[doc(hidden)]
#[allow(clippy::all)]
pub mod foreign {
    include!(concat!(env!("OUT_DIR"), "/foreign.rs"));
}

#[doc(hidden)]
pub mod fields;
#[doc(hidden)]
pub mod wire;
