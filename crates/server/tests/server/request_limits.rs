//! Requests that are malformed or too large.

use optverify_client::Error;
use optverify_proto::{
    mathopt::*,
    v1::{VerifyRequest, VerifyResponse},
    wire::field_header,
};
use optverify_testing::*;
use prost::Message;
use tonic::Code;
use tonic_types::StatusExt;

#[tokio::test]
async fn what_is_no_request_is_an_invalid_argument_that_names_its_field() {
    let server = LocalServer::start();
    let connection = Connection::open(&server.address).await;
    let mut negative = inline(1);
    negative.options.get_or_insert_default().tolerances.get_or_insert_default().dual = Some(-1.0);
    let cases = [
        (b"\xff\xff".to_vec(), "request"),
        (b"\x0a\x04\x12\x02\x12\x07".to_vec(), "model.variables"),
        (VerifyRequest { model_source: None, ..inline(1) }.encode_to_vec(), "model"),
        (VerifyRequest { answer: None, ..inline(1) }.encode_to_vec(), "answer"),
        (negative.encode_to_vec(), "options.tolerances.dual"),
    ];
    for (bytes, field) in cases {
        let status = assert_status(
            connection.call::<VerifyResponse>("Verify", &[], frame(false, &bytes)).await,
            Code::InvalidArgument,
            &[field],
        );
        assert_eq!(status.get_details_bad_request().unwrap().field_violations[0].field, field);
    }
    assert_status(
        connection.call::<VerifyResponse>("Verify", &[], announced(9)).await,
        Code::InvalidArgument,
        &["ends inside"],
    );
    assert_status(connection.call::<VerifyResponse>("Prove", &[], Vec::new()).await, Code::Unimplemented, &[]);
}

#[tokio::test]
async fn too_many_bytes_before_or_after_unpacking() {
    let server = LocalServer::with(|config| config.limits.max_request_bytes = 100 * KIB);
    let connection = Connection::open(&server.address).await;
    let (small, large) = (inline(100), inline(20_000));
    assert_status(connection.verify(&large).await, Code::ResourceExhausted, &["102400", "--max-request-bytes"]);
    assert!(matches!(server.client().verify(&large).await, Err(Error::TooLarge(_))));
    for encoding in ["gzip", "zstd"] {
        let call = async |body| connection.call::<VerifyResponse>("Verify", &[("grpc-encoding", encoding)], body).await;
        assert_eq!(
            call(packed(encoding, &small.encode_to_vec())).await.unwrap(),
            connection.verify(&small).await.unwrap()
        );
        assert_status(
            call(packed(encoding, &[0; 4 << 20])).await,
            Code::ResourceExhausted,
            &["unpacks", "102400", "--max-request-bytes"],
        );
        assert_status(call(frame(true, b"not packed")).await, Code::Internal, &["unpacked"]);
    }
}

#[tokio::test]
async fn too_many_items_or_too_much_once_decoded() {
    let server = LocalServer::with(|config| config.limits.memory_budget = Some(64 * MIB));
    let connection = Connection::open(&server.address).await;
    let with_witnesses = |count| VerifyRequest { witnesses: vec![PrimalSolutionProto::default(); count], ..inline(1) };
    assert!(connection.verify(&with_witnesses(9_999)).await.is_ok());
    assert_status(connection.verify(&with_witnesses(10_000)).await, Code::ResourceExhausted, &["10001", "--max-items"]);

    // A set of a million empty expressions takes two bytes each to send.
    let nested = |inner: Vec<u8>, &number: &u32| [field_header(number, inner.len()), inner].concat();
    let swelling = [inline(1).encode_to_vec(), [2, 7, 1].iter().fold(b"\x0a\x00".repeat(1_000_000), nested)].concat();
    assert_status(
        connection.call::<VerifyResponse>("Verify", &[], frame(false, &swelling)).await,
        Code::ResourceExhausted,
        &["--memory-budget"],
    );
    assert_eq!(server.metric("model_compilations_total"), 1);
}
