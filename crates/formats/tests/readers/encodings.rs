//! Files as people save them read like clean ones.

use std::io::{Read, Write};

use flate2::{Compression, write::GzEncoder};

use crate::*;

const MPS: &str = "NAME t\nROWS\n N cost\n L cap\nCOLUMNS\n caf\u{e9} cost 1 cap 2\nRHS\n r cap 3\nENDATA\n";

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\n\n# saved\n{}\u{1a}", text.replace('\n', "  \n\n").replace(' ', "\t")).into(),
        gzipped(text.as_bytes()),
    ]
}

#[test]
fn models_and_answers_survive_every_way_of_saving() {
    for text in [MPS, "{\"variables\": {\n\"names\": [\"caf\u{e9}\"]}}\n", "variables {\nnames: \"caf\u{e9}\"\n}\n"] {
        let clean = read_model(text).unwrap().0;
        saved(text).iter().for_each(|bytes| assert_eq!(read_model(bytes).unwrap().0, clean, "{bytes:?}"));
    }
    let model = read_model(MPS).unwrap().0;
    assert_eq!(read_model(MPS.to_lowercase()).unwrap().0, model);
    for text in [
        "caf\u{e9} 1.5\n",
        "objective value: 1.5\ncaf\u{e9} 1.5 (obj:1)\n",
        "Optimal - objective value 1.5\n0 caf\u{e9} 1.5 0\n",
    ] {
        let clean = read_answer(&model, text).unwrap().solutions;
        saved(text)
            .iter()
            .for_each(|bytes| assert_eq!(read_answer(&model, bytes).unwrap().solutions, clean, "{bytes:?}"));
    }
}

#[test]
fn a_legacy_code_page_is_a_guess_unless_it_is_named() {
    let bytes: Vec<u8> = MPS.chars().map(|letter| letter as u8).collect();
    assert_eq!(read_model(&bytes).unwrap().1[0].line().unwrap().0, 6);
    let mut reader = Reader::new().legacy_encoding("windows-1251").unwrap();
    let model = reader.model(reader.open("model", &*bytes).unwrap()).unwrap();
    assert_eq!(ModelProto::decode(model.encoded().clone()).unwrap().variables.unwrap().names, ["caf\u{439}"]);
    assert!(reader.take_warnings().is_empty());
}

#[test]
fn what_cannot_be_read_is_named() {
    let (packed, binary) = (gzipped(MPS.as_bytes()), read_model(MPS).unwrap().0.encode_to_vec());
    assert_problem(read_model(&packed[..packed.len() - 6]), 0, "gzip");
    assert_problem(read_model(&binary[..binary.len() - 3]), 0, "end inside a field");
    assert_problem(read_model(b"PK\x03\x04 sheet"), 0, "zip");
    assert_problem(read_model(" \n"), 0, "empty");
    let foreign =
        [("b3 1 1 0\n 5 3 1 0 1\nC\0", "AMPL's binary"), ("STATISTICS\n", "CIP"), ("p lp min 1 1 1\n", "GLPK")];
    foreign.into_iter().for_each(|(text, name)| assert_problem(read_model(text), 0, name));
}

#[test]
fn limits_are_met_before_an_endless_input_ends() {
    let endless = |start: &'static [u8], byte| start.chain(std::io::repeat(byte));
    assert_problem(Reader::new().open("model", endless(b"NAME t\nROWS\n", b'x')), 3, "limit of 1 MiB");
    assert_problem(Reader::new().open("model", endless(b"", 0)), 1, "limit of 1 MiB");
    assert_problem(Reader::new().max_bytes(1 << 20).open("model", endless(b"", b'\n')), 0, "--max-file-bytes");
    // Far beyond the usual expansion, a file is counted first, and then still read if it fits.
    let padded = gzipped(format!("{}{MPS}", "\n".repeat(24 << 20)).as_bytes());
    assert_problem(Reader::new().max_bytes(20 << 20).open("model", &*padded), 0, "--max-file-bytes");
    assert_eq!(read_model(&padded).unwrap().0, read_model(MPS).unwrap().0);
}
