//! Generates tonic's servers for the contract, with requests left as bytes and responses encoded beforehand.

use tonic_build::manual::{Builder, Method, MethodBuilder, Service, ServiceBuilder};

fn method(name: &str, route: &str) -> MethodBuilder {
    let method = Method::builder().name(name).route_name(route);
    method.input_type("::bytes::Bytes").output_type("::bytes::Bytes").codec_path("crate::rpc::codec::Verbatim")
}

fn service(name: &str) -> ServiceBuilder {
    Service::builder().package("optverify.v1").name(name)
}

fn main() {
    let verifier = service("VerifierService")
        .method(method("verify", "Verify").build())
        .method(method("register_model", "RegisterModel").build())
        .method(method("verify_stream", "VerifyStream").client_streaming().server_streaming().build());
    let proofs = service("ProofService").method(method("prove", "Prove").server_streaming().build());
    Builder::new().build_client(false).compile(&[verifier.build(), proofs.build()]);
    println!("cargo::rerun-if-changed=build.rs");
}
