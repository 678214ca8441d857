//! An error or a warning about a file.

use std::fmt;

/// Lines and names are shown up to this many characters.
const MAX_SHOWN: usize = 160;
/// Longer names are not searched for a near match.
const MAX_SUGGESTED_BYTES: usize = 256;

/// What is wrong with a file, and where. Its texts can hold anything that the file does; `Display` escapes them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    file: String,
    line: Option<(usize, String)>,
    cause: String,
}

impl Problem {
    pub(crate) fn new(file: &str, cause: impl Into<String>) -> Self {
        Self(Box::new(Parts { file: file.into(), line: None, cause: cause.into() }))
    }

    pub(crate) fn on_line(mut self, number: usize, text: &str) -> Self {
        self.0.line = Some((number, shown(text.trim_end())));
        self
    }

    /// The file's name, as it was given.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line's number, from 1, and the start of its text.
    pub fn line(&self) -> Option<(usize, &str)> {
        self.0.line.as_ref().map(|(number, text)| (*number, text.as_str()))
    }

    /// What is wrong, with no place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escaped = |text: &str| -> String {
            let spell = |letter: char| {
                if letter.is_control() { letter.escape_default().collect() } else { String::from(letter) }
            };
            text.replace('\t', " ").chars().map(spell).collect()
        };
        let file = escaped(self.file());
        let cause = escaped(self.cause());
        match self.line() {
            Some((number, text)) => write!(f, "{file}:{number}: {cause}\n{number:>6} | {}", escaped(text)),
            None => write!(f, "{file}: {cause}"),
        }
    }
}

impl std::error::Error for Problem {}

fn shown(text: &str) -> String {
    match text.char_indices().nth(MAX_SHOWN) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// A word from a file, in a message.
pub(crate) fn quoted(word: &str) -> String {
    format!("`{}`", shown(word))
}

/// "; the nearest is `...`", or nothing if there are no names.
pub(crate) fn nearest<'a>(wanted: &str, names: impl Iterator<Item = &'a str>) -> String {
    let wanted = wanted.to_lowercase();
    let mut best = None;
    for name in names.filter(|name| !name.is_empty() && name.len().max(wanted.len()) <= MAX_SUGGESTED_BYTES) {
        // The distance is at least the difference in length, which rules most names out cheaply.
        if best.is_none_or(|(least, _)| name.chars().count().abs_diff(wanted.chars().count()) < least) {
            let distance = strsim::osa_distance(&wanted, &name.to_lowercase());
            best = best.filter(|&(least, _)| least <= distance).or(Some((distance, name)));
        }
    }
    best.map_or(String::new(), |(_, name)| format!("; the nearest is {}", quoted(name)))
}
