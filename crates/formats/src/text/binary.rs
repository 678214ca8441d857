//! Tells text from binary protobuf and from archives.

use std::borrow::Cow;

use optverify_proto::wire::Fields;

use super::{compression::Compression, decode::marked_encoding};
use crate::{Problem, Source};

const HEAD_BYTES: usize = 64 << 10;

fn is_control(byte: &u8) -> bool {
    matches!(byte, 0..=8 | 0x0e..=0x19 | 0x1c..=0x1f)
}

const OTHER_BINARIES: [(&[u8], &str); 9] = [
    (b"\x93NUMPY", "a NumPy array"),
    (b"MATLAB 5.0", "a MATLAB file"),
    (b"MATLAB 7.3", "a MATLAB file"),
    (b"\x89HDF", "an HDF5 or netCDF file"),
    (b"CDF\x01", "a netCDF file"),
    (b"PAR1\x15", "a Parquet file"),
    (b"\x80\x04\x95", "a Python pickle"),
    (b"\x80\x05\x95", "a Python pickle"),
    (b"\xd0\xcf\x11\xe0", "an Excel 97 workbook"),
];

/// The key of one of the first fields, as each of our messages starts with.
fn starts_like_protobuf(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(|&key| matches!(key >> 3, 1..=12) && key & 7 <= 2)
}

/// Whether a file is binary protobuf rather than text. What is neither is refused.
pub(crate) fn is_binary(source: &Source) -> Result<bool, Problem> {
    let bytes = &*source.bytes;
    let refuse = |cause: String| Err(Problem::new(&source.name, cause));
    if bytes.starts_with(b"PK\x03\x04") {
        return refuse(
            "is a zip archive or a workbook; files are read plain, or compressed with gzip, bzip2, xz or zstd".into(),
        );
    }
    if let Some(inner) = Compression::of(bytes) {
        return refuse(format!("is compressed twice: once unpacked, it is still in {}", inner.name()));
    }
    if let Some((_, kind)) = OTHER_BINARIES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return refuse(format!("is {kind}, which optverify does not read: load it in Python, or save it as text"));
    }
    if matches!(bytes, [b'b', b'0'..=b'9', b' ', ..]) && bytes.iter().any(is_control) {
        return refuse(
            "is in AMPL's binary NL format, which optverify does not read: write it as text, with `write gmodel;`"
                .into(),
        );
    }
    if bytes.trim_ascii().is_empty() {
        return refuse("is empty".into());
    }
    let fault = Fields(bytes).find_map(Result::err);
    if starts_like_protobuf(bytes) && fault.is_none() && bytes.iter().any(is_control) {
        return Ok(true);
    }
    let head = &bytes[..bytes.len().min(256)];
    let is_text =
        marked_encoding(bytes).is_some() || head.iter().filter(|byte| is_control(byte)).count() * 32 < head.len();
    match fault {
        _ if is_text || bytes.starts_with(b"\0\0\xfe\xff") => Ok(false),
        Some(fault) => refuse(format!("is neither text nor whole binary protobuf: {fault}")),
        None => Ok(true),
    }
}

/// The start of a file as text, or none if it may be binary.
pub(crate) fn readable_start(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    // A binary model can start with a name of any length, whose length is then no ASCII.
    let may_be_binary = Compression::of(head).is_some()
        || matches!(head, [b'\n', 0x80..=0xff, ..])
        || (starts_like_protobuf(head) && head.iter().any(is_control));
    match marked_encoding(head) {
        Some((encoding, mark)) => Some(encoding.decode_without_bom_handling(&head[mark..]).0),
        None => (!may_be_binary).then(|| String::from_utf8_lossy(head)),
    }
}
