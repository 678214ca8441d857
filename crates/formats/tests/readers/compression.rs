//! Files that the real compressors have packed.

use std::io::Read;

use super::*;

const PLAIN: &str = "min\n x\nst\n c: 2 x >= 3\nend\n";
/// In hexadecimal: its first two lines and then the rest, as two streams end to end.
const PACKED: [(&str, &str); 3] = [
    (
        "bzip2",
        "425a68393141592653590131520800000251800010400000230040200030c00861a518830bb9229c28480098a90400425a683931\
         4159265359f18f4049000008d9800010400018130e010c40200022268f413341000008fbc63cca55750b15c1a2ee48a70a121e31\
         e80920",
    ),
    (
        "xz",
        "fd377a585a000004e6d6b4460200210116000000742fe5a30100066d696e0a20780a0000221dec924de5b05200011f07162eb873\
         1fb6f37d010000000004595afd377a585a000004e6d6b4460200210116000000742fe5a301001373740a20633a20322078203e3d\
         20330a656e640a00245d10ce074e057f00012c14f80a6d031fb6f37d010000000004595a",
    ),
    (
        "zstd",
        "28b52ffd04583900006d696e0a20780abe5c4db628b52ffd0458a1000073740a20633a20322078203e3d20330a656e640ac165d5\
         6f",
    ),
];

fn bytes(hexadecimal: &str) -> Vec<u8> {
    (0..hexadecimal.len()).step_by(2).map(|at| u8::from_str_radix(&hexadecimal[at..at + 2], 16).unwrap()).collect()
}

#[test]
fn each_kind_reads_as_the_plain_file_and_a_cut_one_is_refused() {
    for (name, hexadecimal) in PACKED {
        let packed = bytes(hexadecimal);
        assert_eq!(read_model(&packed), read_model(PLAIN), "{name}");
        assert_problem(read_model(&packed[..packed.len() - 3]), 0, &format!("unpacked as {name}"));
        let mut streamed = String::new();
        optverify_formats::unpacked(std::io::Cursor::new(packed)).unwrap().read_to_string(&mut streamed).unwrap();
        assert_eq!(streamed, PLAIN);
    }
}
