//! Runs the example that mounts the services in a server of its own.

#[allow(dead_code, reason = "its main is not called")]
#[path = "../../examples/mounted.rs"]
mod example;

use optverify_proto::{
    mathopt::{ModelProto, PrimalSolutionProto, SolutionProto, VariablesProto},
    v1::{
        Conclusion, ProveRequest, Verdict, VerifyRequest,
        proof_service_client::ProofServiceClient,
        prove_response::Update,
        verifier_service_client::VerifierServiceClient,
        verify_request::{Answer, ModelSource},
    },
};
use tokio::{net::TcpListener, sync::oneshot};
use tonic::{Code, Request, codec::CompressionEncoding, transport::Endpoint};

fn of_team<T>(message: T) -> Request<T> {
    let mut request = Request::new(message);
    request.metadata_mut().insert("team", "planning".try_into().unwrap());
    request
}

#[tokio::test(flavor = "multi_thread")]
async fn both_services_answer_behind_the_hosts_layer_and_keep_their_own() {
    let (listener, (stop, stopped)) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), oneshot::channel::<()>());
    let address = format!("http://{}", listener.local_addr().unwrap());
    let server = tokio::spawn(example::serve(listener, async { drop(stopped.await) }));
    let channel = Endpoint::new(address).unwrap().connect().await.unwrap();
    let variables = VariablesProto {
        ids: vec![0],
        lower_bounds: vec![0.0],
        upper_bounds: vec![1.0],
        integers: vec![false],
        names: vec![],
    };
    let model = ModelSource::Model(ModelProto { variables: Some(variables), ..ModelProto::default() });
    let bare = VerifyRequest { model_source: Some(model), ..VerifyRequest::default() };
    let point = SolutionProto { primal_solution: Some(PrimalSolutionProto::default()), ..SolutionProto::default() };
    let request = VerifyRequest { answer: Some(Answer::Solution(point)), ..bare.clone() };

    let mut verifier = VerifierServiceClient::new(channel.clone()).accept_compressed(CompressionEncoding::Gzip);
    assert_eq!(verifier.verify(request.clone()).await.unwrap_err().code(), Code::PermissionDenied);
    let response = verifier.verify(of_team(request.clone())).await.unwrap();
    assert_eq!(response.metadata().get("grpc-encoding").unwrap(), "gzip");
    assert_eq!(response.into_inner().report.unwrap().verdict(), Verdict::Accepted);
    let crowded = VerifyRequest { witnesses: vec![PrimalSolutionProto::default(); 10_000], ..request };
    assert_eq!(verifier.verify(of_team(crowded)).await.unwrap_err().code(), Code::ResourceExhausted);

    let proving = ProofServiceClient::new(channel).prove(of_team(ProveRequest { request: Some(bare) })).await;
    let (mut updates, mut last) = (proving.unwrap().into_inner(), None);
    while let Some(message) = updates.message().await.unwrap() {
        last = message.update;
    }
    let Some(Update::Response(response)) = last else { panic!("{last:?}") };
    assert_eq!(response.report.unwrap().conclusion(), Conclusion::Optimal);

    drop(stop);
    server.await.unwrap().unwrap();
}
