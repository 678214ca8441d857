//! Any file gives an error or a message, and the JSON that is written for a message can be read again.

#![no_main]

use optverify_formats::{Content, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut reader = Reader::new().max_bytes(1 << 20);
    let Ok(content) = reader.open("file", bytes).and_then(|source| reader.any(source, None, None)) else { return };
    if let (Content::Model(_), Ok(json)) = (&content, content.to_json("file")) {
        reader.model(reader.open("json", json.as_bytes()).unwrap()).unwrap();
    }
});
