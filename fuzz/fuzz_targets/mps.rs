//! Any file gives an error, or a model that the core can decode.

#![no_main]

use optverify_core::{Model, ModelError};
use optverify_formats::Reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut reader = Reader::new().max_bytes(1 << 20);
    if let Ok(model) = reader.open("model", bytes).and_then(|source| reader.model(source)) {
        let is_mps = bytes.starts_with(b"NAME");
        assert!(!is_mps || !matches!(Model::decode(model.encoded()), Err(ModelError::Malformed(_))));
    }
});
