//! With the feature `prove` off, a request for a proof is reported as not checked.

#![cfg(not(feature = "prove"))]

use optverify_proto::{
    mathopt::ModelProto,
    v1::{Code, Conclusion, Options, ProofOptions, Verdict, VerifyRequest, verify_request::ModelSource},
};

#[test]
fn neither_a_search_nor_a_certificate_proves_anything() {
    let bare = VerifyRequest { model_source: Some(ModelSource::Model(ModelProto::default())), ..Default::default() };
    let options = Some(Options { prove: Some(ProofOptions::default()), ..Default::default() });
    for request in [VerifyRequest { options, ..bare.clone() }, VerifyRequest { certificate: "VER 1.0".into(), ..bare }]
    {
        let report = optverify_core::verify(&request).unwrap();
        assert_eq!((report.verdict(), report.conclusion()), (Verdict::Inconclusive, Conclusion::None));
        assert_eq!(report.diagnostics.iter().map(|found| found.code()).collect::<Vec<_>>(), [Code::NotChecked]);
    }
}
