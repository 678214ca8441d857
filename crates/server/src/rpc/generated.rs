//! The servers that `build.rs` generates from the `.proto` file.

tonic::include_proto!("optverify.v1");
