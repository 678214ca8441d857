//! Our decoder against prost, and then every rule on whatever is decoded.

#![no_main]

use optverify_core::EncodedRequest;
use optverify_proto::v1::{Code, VerifyRequest};
use prost::Message;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(ours) = EncodedRequest::verify(bytes).and_then(|request| request.report()) else { return };
    let decoded = VerifyRequest::decode(bytes).expect("prost accepts what we accept");
    // prost drops unknown fields.
    if ours.tallies.iter().all(|tally| tally.code() != Code::UnknownField) {
        assert_eq!(Ok(ours), optverify_core::verify(&decoded));
    }
});
