//! What a reader has added to a model travels as data, and no name has a meaning.

use optverify_client::{Check, Error};
use optverify_proto::v1::{
    Code, Entities, EntityKind, ExtendedModel, Origin, OriginKind, Verdict, VerifyRequest, verify_request::ModelSource,
};
use prost::Message;
use serde_json::json;

use crate::support::*;

const GENERAL: &str = "min\n r\nst\n high: x >= 9\n low: r <= 2\ngeneral constraints\n g: r = MAX ( x , y )\nend";
const SEMI: &str = "min\n x\nst\n low: x >= 1\n high: x <= 2\nbounds\n 5 <= x <= 9\nsemi-continuous\n x\nend";

#[test]
fn added_rows_never_move_here_through_a_server_or_from_a_converted_file() {
    let (folder, server) = (Folder::with(&[("m.lp", GENERAL)]), Server::start(&[]));
    assert_eq!(folder.run("convert m.lp -o m.pb").code, 0);
    assert_eq!(folder.run("convert m.lp --claim infeasible -o request.json").code, 0);
    assert!(folder.read("request.json").contains("ORIGIN_KIND_GENERAL_CONSTRAINT"));
    let expected = folder.json("check m.lp --repair")[0]["repair"].clone();
    assert!(
        expected["total"] == 7.0
            && ["high", "low"].contains(&expected["changes"][0]["entity"]["name"].as_str().unwrap())
    );
    for file in ["m.lp", "m.pb", "request.json"] {
        for place in [String::new(), format!(" --server {}", server.address)] {
            assert_eq!(folder.json(&format!("check {file} --repair{place}"))[0]["repair"], expected, "{file}{place}");
        }
    }
}

#[test]
fn a_name_that_looks_like_a_helpers_is_the_authors() {
    for name in ["staffing (helper)", "x (is not zero)"] {
        let model = json!({
            "variables": {"ids": [0], "lowerBounds": [0], "upperBounds": [5], "integers": [false], "names": [name]},
            "linearConstraints": {"ids": [0], "lowerBounds": [8], "upperBounds": ["Infinity"], "names": [name]},
            "linearConstraintMatrix": {"rowIds": [0], "columnIds": [0], "coefficients": [0.1]},
        });
        assert_eq!(
            Folder::with(&[("m.json", &model.to_string())]).json("check m.json --repair")[0]["repair"]["total"],
            7.5
        );
    }
}

#[test]
fn messages_speak_of_no_integer_and_no_bound_that_a_reader_added() {
    let text = Folder::with(&[("m.lp", SEMI)]).run("check m.lp --prove").stdout;
    assert!(text.contains("INFEASIBLE") && text.contains("1 variable,"), "{text}");
    assert!(!text.contains("integer") && !text.contains("is not zero"), "{text}");
}

#[test]
fn a_rounding_fails_only_by_the_authors_integers() {
    let model = |more: &str| {
        format!(
            "min\n r + n\nst\n a: x <= 0.3333333\n b: 3 y = 1\n{more}general constraints\n g: r = MAX ( x , y )\ngenerals\n n\nend"
        )
    };
    for (more, warns) in [("", false), (" c: y - n <= 0.3333333\n", true)] {
        let folder = Folder::with(&[("m.lp", &model(more)), ("a.sol", "x 0.3333333\ny 0.3333333\nr 0.3333333\nn 0")]);
        let text = folder.run("check m.lp a.sol --prove --gap 2").stdout;
        assert_eq!(text.contains("rounded integers"), warns, "{text}");
    }
}

#[test]
fn a_range_column_of_another_writer_is_not_blamed() {
    let model = "min\n x\nst\n r: x + Rgr = 9\n cap: 0.5 x <= 1\nbounds\n Rgr <= 2\nend";
    let run = Folder::with(&[("m.lp", model)]).run("check m.lp --relax Rgr");
    assert!(run.code == 2 && run.stderr.contains("may move"), "{run:?}");
}

fn extended(origin: Origin) -> ExtendedModel {
    ExtendedModel { model: Some(unit_box("box", 1)), origins: vec![origin] }
}

fn adding(id: i64) -> Origin {
    let added = vec![Entities { kind: EntityKind::Variable.into(), ids: vec![id] }];
    Origin { kind: OriginKind::Expression.into(), added, ..Origin::default() }
}

#[tokio::test]
async fn an_extended_model_is_cached_apart_and_checked_for_form() {
    let server = Server::start(&[]);
    let client = server.client();
    let (plain, whole) = (client.model(&unit_box("box", 1)), client.extended_model(&extended(adding(0))));
    assert_eq!((plain.register().await.unwrap().variables, whole.register().await.unwrap().variables), (1, 0));
    assert_ne!(plain.id(), whole.id());
    assert_eq!(whole.verify(Check::solution(point(2.0))).await.unwrap().verdict(), Verdict::Rejected);

    let with_unknown_field = [extended(adding(0)).encode_to_vec(), vec![0xf8, 0x01, 1]].concat();
    for (bytes, code) in [
        (extended(adding(7)).encode_to_vec(), Code::UnknownId),
        (extended(Origin { kind: 99, ..adding(0) }).encode_to_vec(), Code::InvalidStatus),
        (with_unknown_field, Code::UnknownField),
    ] {
        let report = client.extended_model_encoded(bytes).verify(Check::solution(point(0.0))).await.unwrap();
        assert_eq!((report.verdict(), report.diagnostics[0].code()), (Verdict::InvalidModel, code));
    }
    let both =
        VerifyRequest { extended_model: Some(extended(adding(0))), ..request(ModelSource::Model(unit_box("box", 1))) };
    assert!(
        matches!(client.verify(&both).await, Err(Error::InvalidRequest { message, .. }) if message.contains("in place of"))
    );
}
