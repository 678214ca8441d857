//! Generates tonic's servers from the `.proto` file, with requests left as bytes and responses encoded beforehand.

use std::{collections::BTreeSet, error::Error};

use prost::Message;
use tonic_prost_build::FileDescriptorSet;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let descriptors = FileDescriptorSet::decode(optverify_proto::FILE_DESCRIPTOR_SET)?;
    let methods = descriptors.file.iter().flat_map(|file| &file.service).flat_map(|service| &service.method);
    let messages: BTreeSet<&str> = methods.flat_map(|method| [method.input_type(), method.output_type()]).collect();

    let mut builder = tonic_prost_build::configure()
        .build_client(false)
        .codec_path("crate::framing::Verbatim")
        // The messages themselves are generated in `optverify-proto`.
        .extern_path(".optverify.v1", "::optverify_proto::v1")
        .extern_path(".operations_research.service.v1.mathopt", "::optverify_proto::mathopt");
    for message in messages {
        builder = builder.extern_path(message, "::bytes::Bytes");
    }
    Ok(builder.compile_fds(descriptors.clone())?)
}
