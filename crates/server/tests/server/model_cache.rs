//! Sending a model once.

use futures_util::{StreamExt, future::join_all, stream};
use optverify_client::{Check, Error};
use optverify_proto::v1::{
    Verdict, VerifyRequest, VerifyStreamRequest, VerifyStreamResponse, verify_request::ModelSource,
    verify_stream_response::Outcome,
};
use optverify_testing::*;
use prost::Message;

#[tokio::test]
async fn the_same_bytes_get_the_same_id_everywhere_and_the_same_report() {
    let (first, second) = (LocalServer::start(), LocalServer::start());
    let model = first.client().model(&unit_box("box", 3));
    assert_eq!(model.register().await.unwrap().variables, 3);
    let by_id = request(ModelSource::ModelId(model.id().unwrap()));
    assert!(matches!(second.client().verify(&by_id).await, Err(Error::ModelNotFound(_))));
    assert_eq!(second.client().verify(&inline(3)).await.unwrap().model_id, "");
    let cached = second.client().verify(&VerifyRequest { cache_model: true, ..inline(3) }).await.unwrap();
    assert_eq!(first.client().verify(&by_id).await.unwrap(), cached);
}

#[tokio::test]
async fn a_malformed_model_is_refused_by_field_but_still_gets_a_report() {
    let (server, mut broken) = (LocalServer::start(), unit_box("box", 2));
    broken.variables.as_mut().unwrap().lower_bounds = vec![f64::NAN];
    let model = server.client().model(&broken);
    let Err(Error::InvalidRequest { violations, .. }) = model.register().await else { panic!("registered") };
    let fields: Vec<&str> = violations.iter().map(|violation| violation.field.as_str()).collect();
    assert_eq!(fields, ["model.variables.lower_bounds", "model.variables.lower_bounds[0]"]);
    assert_eq!(
        (model.verify(Check::solution(point(0.5))).await.unwrap().verdict(), model.id()),
        (Verdict::InvalidModel, None)
    );
}

#[tokio::test]
async fn concurrent_uploads_are_compiled_once_and_a_handle_uploads_once() {
    let server = LocalServer::start();
    let (client, upload) = (server.client(), VerifyRequest { cache_model: true, ..inline(100_000) });
    assert!(join_all((0..8).map(|_| client.verify(&upload))).await.iter().all(Result::is_ok));
    assert_eq!(server.metric("model_compilations_total"), 1);

    let model = client.model(&unit_box("other", 100_000));
    assert!(join_all((0..8).map(|_| model.verify(Check::solution(point(0.5))))).await.iter().all(Result::is_ok));
    assert_eq!(server.metric(r#"model_cache_lookups_total{result="hit"}"#), 7);
}

#[tokio::test]
async fn eviction_disturbs_neither_a_running_check_nor_a_handle() {
    let server = LocalServer::with(|config| config.limits.model_cache_bytes = Some(8 * MIB));
    let client = server.client();
    let (first, second) = (client.model(&unit_box("box", 200_000)), client.model(&unit_box("other", 200_000)));
    first.register().await.unwrap();
    let (running, ()) = tokio::join!(first.verify(slow_request(300).answer.unwrap().into()), async {
        server.until("model_cache_lookups_total", |count| count == 1).await;
        second.register().await.unwrap();
    });
    assert_eq!((running.unwrap().solutions.len(), server.metric("model_cache_evictions_total")), (300, 1));
    assert_eq!(first.verify(Check::solution(point(2.0))).await.unwrap().verdict(), Verdict::Rejected);
    assert!(server.metric("model_cache_bytes") <= 8 << 20);

    let huge = client.model(&unit_box("huge", 400_000));
    assert!(matches!(huge.register().await, Err(Error::TooLarge(message)) if message.contains("--model-cache-bytes")));
    let checks = stream::iter([0.5, 2.0].map(|value| Check::solution(point(value))));
    let verdicts: Vec<_> = huge.verify_stream(checks).map(|report| report.unwrap().verdict()).collect().await;
    assert_eq!(verdicts, [Verdict::Accepted, Verdict::Rejected]);
}

#[tokio::test]
async fn the_cache_gives_way_to_a_request_that_needs_its_room() {
    let server = LocalServer::with(|config| {
        config.limits.memory_budget = Some(40 * MIB);
        config.limits.model_cache_bytes = Some(32 * MIB);
    });
    for name in ["a", "b", "c", "d", "e", "f", "g", "h"] {
        server.client().model(&unit_box(name, 100_000)).register().await.unwrap();
    }
    assert!(Connection::open(&server.address).await.verify(&inline(250_000)).await.is_ok());
    assert!(server.metric("model_cache_evictions_total") > 0);
}

#[tokio::test]
async fn a_streams_item_can_use_the_model_that_the_one_before_it_brings() {
    let (known, server) = (LocalServer::start(), LocalServer::start());
    let upload = VerifyRequest { cache_model: true, ..inline(200_000) };
    let by_id = request(ModelSource::ModelId(known.client().verify(&upload).await.unwrap().model_id));
    let mut call = Connection::open(&server.address).await.start("VerifyStream", &[]);
    for request in [upload, by_id] {
        call.send(frame(false, &VerifyStreamRequest { tag: String::new(), request: Some(request) }.encode_to_vec()));
    }
    for _ in 0..2 {
        assert!(matches!(
            call.next::<VerifyStreamResponse>().await.unwrap().unwrap().outcome,
            Some(Outcome::Response(_))
        ));
    }
}
