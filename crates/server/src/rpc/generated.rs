//! What `build.rs` has tonic-build write.

include!(concat!(env!("OUT_DIR"), "/optverify.v1.VerifierService.rs"));
include!(concat!(env!("OUT_DIR"), "/optverify.v1.ProofService.rs"));
