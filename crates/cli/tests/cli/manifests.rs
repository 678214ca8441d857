//! A batch is never green by accident, whatever its manifest holds.

use crate::support::*;

fn folder(manifest: &[u8]) -> Folder {
    let model = "min\n x\nst\n floor: x >= 1\nbounds\n x <= 1e30\nend";
    let folder = Folder::with(&[("m.lp", model), ("güt.sol", "x 1"), ("bad.sol", "x 0")]);
    std::fs::write(folder.path().join("list"), manifest).unwrap();
    folder
}

#[test]
fn what_would_leave_an_answer_unchecked_is_an_error() {
    for (manifest, cause) in [
        ("model,answer,note\nm.lp,güt.sol,\"first\nm.lp,bad.sol,last\n", "line 2 is not closed"),
        ("model,answer,note\nm.lp,güt.sol,\"first\nm.lp,bad.sol,\"last\n", "line 2 is not closed"),
        (r#"{"model": "m.lp", "answer": "bad.sol", "Answer": null}"#, "more than one `answer`"),
        ("model,solution\nm.lp,bad.sol\n", "an answer's column is `answer`"),
        (r#"{"model": "m.lp", "result": "gone.sol"}"#, "an answer's column is `answer`"),
        ("m.lp,bad.sol\nmodel,answer\nm.lp,güt.sol\n", "names a column `model`"),
    ] {
        let folder = folder(manifest.as_bytes());
        folder.write("report.xml", "<testsuites><testsuite><testcase/></testsuite></testsuites>");
        let run = folder.run("batch list --prove --junit report.xml");
        assert!(run.code == 2 && (run.stdout.clone() + &run.stderr).contains(cause), "{run:?}");
        assert!(folder.read("report.xml").contains("<error"));
    }
}

#[test]
fn a_title_and_each_encoding_read_as_a_clean_manifest_does() {
    let table = "Runs of each model, by week;;\r\n;;\r\nmodel;answer;note\r\nm.lp;güt.sol;\"a \"\"b\"\"\r\nc\"\r\nm.lp;bad.sol\r\n";
    let utf_16 = [0xff, 0xfe].into_iter().chain(table.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    for bytes in [table.as_bytes().to_vec(), table.chars().map(|letter| letter as u8).collect(), utf_16] {
        let verdicts: Vec<_> = folder(&bytes).json("batch list").iter().map(|line| line["verdict"].clone()).collect();
        assert_eq!(verdicts, ["VERDICT_ACCEPTED", "VERDICT_REJECTED"]);
    }
}

#[test]
fn a_files_warnings_reach_each_of_its_records_on_one_line() {
    let folder = folder("model,answer\nm.lp,güt.sol\nm.lp,a\u{2028}b\u{85}.sol\n".as_bytes());
    let run = folder.run("batch list --format json --junit report.xml");
    assert!(
        run.stdout.lines().all(|line| line.contains("1e20 or more")) && !run.stdout.contains(['\u{2028}', '\u{85}'])
    );
    assert_eq!(
        (folder.read("report.xml").matches("1e20 or more").count(), run.stderr.matches("1e20 or more").count()),
        (2, 1)
    );
}
