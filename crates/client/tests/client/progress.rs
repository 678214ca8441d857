//! A proof's progress and its deadline.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use futures_util::{StreamExt, stream};
use optverify_client::Check;
use optverify_proto::v1::{Proof, ProofOptions, VerifyResponse, verify_request::ModelSource};
use optverify_testing::*;

fn proof(response: VerifyResponse) -> Proof {
    response.report.unwrap().proof.unwrap()
}

#[tokio::test]
async fn the_client_watches_progress_and_gives_a_batchs_proofs_their_deadlines() {
    let (server, seen) = (LocalServer::start(), Arc::new(Mutex::new(Vec::new())));
    let noted = seen.clone();
    let client = server.client().with_progress(move |progress| noted.lock().unwrap().push(progress.clone()));
    assert_eq!(proof(client.verify(&endless(1)).await.unwrap()).limit, "time");
    let (request, has_nodes) = (endless(600), || seen.lock().unwrap().last().is_some_and(|last| last.nodes > 0));
    seen.lock().unwrap().clear();
    tokio::select! {
        ended = client.verify(&request) => panic!("the proof ended: {ended:?}"),
        () = eventually("nodes are reported", has_nodes) => {}
    }
    let last = seen.lock().unwrap().pop().unwrap();
    assert!(last.phase == "branching" && last.bound == Some(0.0) && last.nodes > 0, "{last:?}");
    assert!(client.verify(&inline(1)).await.unwrap().report.unwrap().proof.is_none());
    assert_eq!(server.metric(r#"requests_total{rpc="Prove",status="OK""#), 1);

    let Some(ModelSource::Model(model)) = endless(1).model_source else { panic!("the model is inline") };
    let model = server.client().with_timeout(Duration::from_secs(4)).model(&model);
    model.register().await.unwrap();
    let options = ProofOptions {
        time_limit: Duration::from_secs(600).try_into().ok(),
        include_evidence: false,
        include_point: false,
    };
    let reports: Vec<_> = model.verify_stream(stream::iter([Check::of_proof(options)])).collect().await;
    assert_eq!(reports[0].as_ref().unwrap().proof.as_ref().unwrap().limit, "time");
}
