//! Contradictions, the files of them, and repairs.

use std::fmt::Write;

use optverify_client::Check;
use optverify_formats::Reader;
use serde_json::{Value, json};

use crate::support::*;

/// Four units, of which one at least must run in each hour, and none can stop within an hour. The last hour's demand
/// is too low for any. So there is a short contradiction within that hour, and a long one across all of them.
fn commitment(hours: usize) -> String {
    let (mut text, units) = (String::from("Minimize\n gen(0,0)\nSubject To\n"), 0..4);
    for hour in 0..hours {
        let sum: String = units.clone().map(|unit| format!(" + gen({unit},{hour})")).collect();
        writeln!(text, " balance({hour}):{sum} = {}", if hour + 1 == hours { 30 } else { 190 }).unwrap();
        for unit in units.clone() {
            let (output, on) = (format!("gen({unit},{hour})"), format!("on({unit},{hour})"));
            writeln!(text, " most({unit},{hour}): {output} - 100 {on} <= 0").unwrap();
            writeln!(text, " least({unit},{hour}): {output} - 90 {on} >= 0").unwrap();
            if hour > 0 {
                writeln!(text, " ramp({unit},{hour}): {output} - gen({unit},{}) >= -85", hour - 1).unwrap();
            }
        }
    }
    let binaries = (0..hours).flat_map(|hour| units.clone().map(move |unit| format!(" on({unit},{hour})\n")));
    format!("{text}Binaries\n{}End\n", binaries.collect::<String>())
}

/// Each as its name and its new bound.
fn changes(report: &Value) -> Value {
    let all = report["repair"]["changes"].as_array().unwrap().iter();
    all.map(|change| json!([change["entity"]["name"], change["relaxed"].as_f64().unwrap_or(0.0)])).collect()
}

#[test]
fn a_repair_covers_every_cause_and_is_enough_as_printed() {
    let folder = Folder::of_examples();
    let report = &folder.json("check grid.lp --repair")[0];
    assert_eq!(changes(report), json!([["balance(4)", 280.0], ["emissions", 591.0]]));
    assert_eq!((&report["repair"]["least"], report["repair"]["total"].as_f64()), (&json!(true), Some(2311.0)));
    for (cap, conclusion) in [("591", "CONCLUSION_OPTIMAL"), ("590.999", "CONCLUSION_INFEASIBLE")] {
        folder.write("new.lp", &folder.read("grid.lp").replace("2400", "280").replace("<= 400", &format!("<= {cap}")));
        assert_eq!(folder.json("check new.lp --prove")[0]["conclusion"], conclusion);
    }
}

#[test]
fn a_new_bound_is_rounded_outwards_and_keeps_integers_whole() {
    let third = "min\n x\nst\n need: 3 x >= 1\n cap: x <= 0\nend";
    let parity = "min\n x\nst\n odd: 2 x = 4.5\ngenerals\n x\nend";
    let folder = Folder::with(&[("third.lp", third), ("parity.lp", parity)]);
    assert_eq!(changes(&folder.json("check third.lp --relax cap")[0]), json!([["cap", (1.0_f64 / 3.0).next_up()]]));
    assert_eq!(changes(&folder.json("check parity.lp --repair")[0]), json!([["odd", 4.0]]));
}

#[test]
fn only_what_is_named_may_move() {
    let folder = Folder::of_examples();
    assert_eq!(folder.json("check grid.lp --relax emissions")[0]["repair"], json!({"outcome": "OUTCOME_FAILS"}));
    let report = &folder.json("check grid.lp --relax gas(*) --relax emissions")[0];
    assert_eq!(changes(report), json!([["gas(4)", 2220.0], ["emissions", 1439.0]]));
    let typo = folder.run("check grid.lp --relax emisions");
    assert!(typo.code == 2 && typo.stderr.contains("`emisions` matches no"), "{typo:?}");
    assert_eq!(folder.json("check workshop.mps --repair")[0]["repair"], Value::Null);
    assert!(folder.run("check grid.lp --prove").stdout.contains("--repair"));
}

#[test]
fn what_a_reader_added_never_moves() {
    let semi = "min\n x\nst\n low: x >= 1\n high: x <= 2\nbounds\n 5 <= x <= 9\nsemi-continuous\n x\nend";
    let distance = "min\n r\nst\n far: a >= 5\n near: 2 r <= 6\ngeneral constraints\n rule: r = ABS ( a )\nend";
    let folder = Folder::with(&[("semi.lp", semi), ("distance.lp", distance)]);
    assert_eq!(changes(&folder.json("check semi.lp --repair")[0]), json!([["low", 0.0]]));
    let refusal = folder.run("check semi.lp --relax x");
    assert!(refusal.code == 2 && refusal.stderr.contains("`x`, which is semi-continuous"), "{refusal:?}");
    assert_eq!(changes(&folder.json("check distance.lp --relax near --relax r*")[0]), json!([["near", 10.0]]));
    assert_eq!(folder.run("check distance.lp --relax rule*").code, 2);
}

#[test]
fn an_integer_model_gets_its_short_contradiction_in_groups() {
    let folder = Folder::with(&[("units.lp", &commitment(6))]);
    let report = &folder.json("check units.lp --time-limit 60s --write-conflict part.lp")[0]["contradiction"];
    assert_eq!(report["irreducible"], true, "{report}");
    let groups: Vec<_> = report["groups"].as_array().unwrap().iter().map(|group| &group["pattern"]).collect();
    assert!(groups[0] == "balance(*)" && !groups.contains(&&json!("ramp(*)")), "{groups:?}");
    assert_eq!(report["premises"].as_array().unwrap().len(), 10);
    let part = &folder.json("check part.lp --time-limit 60s")[0];
    assert_eq!(part["contradiction"]["premiseCount"], report["premiseCount"]);
    assert!(folder.run("check units.lp --time-limit 60s").stdout.contains("least(*): 4 rows"));
}

#[test]
fn the_constraint_comes_before_its_many_bounds() {
    let sum: String = (0..30).map(|unit| format!(" + gen({unit})")).collect();
    let bounds: String = (0..30).map(|unit| format!(" gen({unit}) <= 1\n")).collect();
    let folder = Folder::with(&[("model.lp", &format!("min\n gen(0)\nst\n demand:{sum} >= 31\nbounds\n{bounds}end"))]);
    let text = folder.run("check model.lp --prove").stdout;
    let listed: Vec<_> = text.lines().filter(|line| line.starts_with("  ")).collect();
    assert!(
        listed.len() == 2 && listed[0].contains("`demand` >= 31") && listed[1].contains("gen(*): 30 bounds"),
        "{text}"
    );
}

#[tokio::test]
async fn a_server_gives_the_same_repair_and_the_same_file() {
    let (folder, server) = (Folder::of_examples(), Server::start(&[]));
    let arguments = "check grid.lp --repair --max-diagnostics 2 --write-conflict part.lp";
    let local = (folder.run(arguments), folder.read("part.lp"));
    assert_eq!((folder.run(&format!("{arguments} --server {}", server.address)), folder.read("part.lp")), local);

    let mut reader = Reader::new();
    let model = reader.model(reader.open("grid", folder.read("grid.lp").as_bytes()).unwrap()).unwrap();
    let check = Check::of_proof(Default::default()).repair(["balance(*)", "emissions"]);
    let report = server.client().model_encoded(model.encoded().clone()).verify(check).await.unwrap();
    assert_eq!(report.repair.map(|repair| (repair.total, repair.least)), Some((2311.0, true)));
}

#[test]
fn a_row_that_no_integers_can_meet_is_a_contradiction_though_they_have_no_bounds() {
    for rows in ["2 x - 2 y = 1", "0.6 x - 0.9 y = 0.1", "0.2 <= 3 x - 6 y <= 2.9", "4 x - 6 y >= 1\n 4 x - 6 y <= 1"] {
        let folder = Folder::with(&[("m.lp", &format!("min\n x\nst\n {rows}\nbounds\n y free\ngenerals\n x y\nend"))]);
        assert_eq!(
            folder.json("check m.lp --write-certificate m.vipr")[0]["conclusion"],
            "CONCLUSION_INFEASIBLE",
            "{rows}"
        );
        assert_eq!(folder.json("check m.lp m.vipr")[0]["conclusion"], "CONCLUSION_INFEASIBLE", "{rows}");
    }
}
