//! Health and reflection.

use optverify_proto::v1::{proof_service_server, verifier_service_server};
use tonic::{codec::CompressionEncoding, service::Routes};
use tonic_health::{ServingStatus, server::HealthReporter};

/// Health and reflection stand outside the memory budget, and their requests are tiny.
const MAX_AUXILIARY_REQUEST_BYTES: usize = 16 << 10;

/// A channel compresses all its calls alike, so each service takes what the verifier does.
macro_rules! auxiliary {
    ($service:expr) => {
        $service
            .max_decoding_message_size(MAX_AUXILIARY_REQUEST_BYTES)
            .accept_compressed(CompressionEncoding::Gzip)
            .accept_compressed(CompressionEncoding::Zstd)
    };
}

pub(crate) async fn add_auxiliary(routes: Routes) -> (Routes, HealthReporter) {
    let (reporter, health) = tonic_health::server::health_reporter();
    set_health(&reporter, ServingStatus::Serving).await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(optverify_proto::FILE_DESCRIPTOR_SET)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let valid = "the build wrote valid descriptors";
    let routes = routes
        .add_service(auxiliary!(health))
        .add_service(auxiliary!(reflection().build_v1().expect(valid)))
        // grpcurl before 1.8.8 speaks only this version.
        .add_service(auxiliary!(reflection().build_v1alpha().expect(valid)));
    (routes, reporter)
}

pub(crate) async fn set_health(reporter: &HealthReporter, status: ServingStatus) {
    for service in ["", verifier_service_server::SERVICE_NAME, proof_service_server::SERVICE_NAME] {
        reporter.set_service_status(service, status).await;
    }
}
