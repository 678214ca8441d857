//! Tells a file's format from its content.

use std::borrow::Cow;

use optverify_proto::wire::Fields;

use crate::{Problem, Source, mps, protobuf::is_top_level_field, text::marked_encoding};

const HEAD_BYTES: usize = 64 << 10;
const OTHER_ARCHIVES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a zip archive or a workbook"),
    (b"BZh9", "compressed with bzip2"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"\x1f\x8b", "compressed with gzip twice"),
];

/// A text file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    TextFormat,
    Mps,
    Lp,
    /// Anything else may be a solution file.
    Other,
}

fn is_control(byte: &u8) -> bool {
    matches!(byte, 0..=8 | 0x0e..=0x19 | 0x1c..=0x1f)
}

/// The key of one of the first fields, as each of our messages starts with.
fn starts_like_protobuf(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(|&key| matches!(key >> 3, 1..=11) && key & 7 <= 2)
}

/// Whether a file is binary protobuf rather than text. What is neither is refused.
pub(crate) fn is_binary(source: &Source) -> Result<bool, Problem> {
    let (bytes, refuse) = (&*source.bytes, |cause: String| Err(Problem::new(&source.name, cause)));
    if let Some((_, kind)) = OTHER_ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return refuse(format!("is {kind}; only plain and gzipped files are read"));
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

/// Judged from a file's start: only the protobuf formats have no limit on their lines.
pub(crate) fn may_have_long_lines(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let text: Cow<'_, str> = match marked_encoding(head) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&head[mark..]).0,
        None if head.starts_with(b"\x1f\x8b") || (starts_like_protobuf(head) && head.iter().any(is_control)) => {
            return true;
        }
        None => String::from_utf8_lossy(head),
    };
    // A binary model can start with a name of any length, whose length is then no ASCII.
    matches!(Syntax::of(&text), Syntax::Json | Syntax::TextFormat) || matches!(head, [b'\n', 0x80..=0xff, ..])
}

impl Syntax {
    pub fn of(text: &str) -> Self {
        let mut rest = text.trim_start();
        while let Some(end) = [("/*", "*/"), ("//", "\n"), ("#", "\n"), ("*", "\n"), ("\\", "\n")]
            .iter()
            .find_map(|(opening, closing)| rest.starts_with(opening).then_some(closing))
        {
            rest = rest.split_once(end).map_or("", |(_, rest)| rest).trim_start();
        }
        let (word, following) =
            rest.split_at(rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len()));
        let following = following.trim_start();
        // `name: value` can head a list of values too, but a string or a message cannot.
        let opens_field = following.trim_start_matches(':').trim_start().starts_with(['{', '<', '[', '"', '\''])
            && following.starts_with([':', '{', '<']);
        let is_scalar_field =
            following.starts_with(':') && ["objective_value", "feasibility_status", "cache_model"].contains(&word);
        let line = rest.lines().next().unwrap_or("").trim();
        if rest.starts_with('{') {
            Self::Json
        } else if (opens_field && (is_top_level_field(word) || !following.starts_with(':'))) || is_scalar_field {
            Self::TextFormat
        } else if mps::opens_file(line, rest) {
            Self::Mps
        } else if ["minimize", "maximize", "minimise", "maximise"].iter().any(|sense| word.eq_ignore_ascii_case(sense))
            && !following.starts_with(|letter: char| letter.is_ascii_digit() || letter.is_ascii_punctuation())
        {
            Self::Lp
        } else {
            Self::Other
        }
    }
}
