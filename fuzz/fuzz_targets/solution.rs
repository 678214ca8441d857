//! Any file gives an error, or an answer to the workshop example that can be checked.

#![no_main]

use std::sync::LazyLock;

use optverify_core::EncodedRequest;
use optverify_formats::{Model, Reader};

static MODEL: LazyLock<(Model, optverify_core::Model)> = LazyLock::new(|| {
    let mut reader = Reader::new();
    let model =
        reader.model(reader.open("model", &include_bytes!("../../examples/workshop.mps")[..]).unwrap()).unwrap();
    let loaded = optverify_core::Model::decode(model.encoded()).unwrap();
    (model, loaded)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut reader = Reader::new().max_bytes(1 << 20);
    if let Ok(answer) = reader.open("answer", bytes).and_then(|source| reader.answer(source, &MODEL.0, None))
        && let Ok(submission) = EncodedRequest::verify(&answer.to_request()).and_then(|request| request.submission())
    {
        assert!(!MODEL.1.verify(&submission).summary.is_empty());
    }
});
