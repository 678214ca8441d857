//! Bearer tokens.

use std::{
    fs::{self, Metadata},
    io::Read,
    path::{Path, PathBuf},
    sync::Arc,
};

use http::{HeaderMap, header::AUTHORIZATION};
use ring::digest::{SHA256, digest};

use crate::StartError;

#[derive(Clone)]
pub(crate) struct Token {
    /// It has one length, and compares in constant time.
    hash: blake3::Hash,
    /// The first 12 digits of what `sha256sum` prints.
    pub log_name: Arc<str>,
}

impl Token {
    fn new(text: &str) -> Self {
        let digits: String =
            digest(&SHA256, text.as_bytes()).as_ref()[..6].iter().map(|byte| format!("{byte:02x}")).collect();
        Self { hash: blake3::hash(text.as_bytes()), log_name: digits.into() }
    }
}

pub(crate) struct Tokens {
    all: Vec<Token>,
    /// Where any links led. Kubernetes changes a Secret by pointing one at a whole new file.
    file: Option<PathBuf>,
    inode: u64,
}

/// A `#` starts a comment at the start of a line or after a space.
fn without_comment(line: &str) -> &str {
    let starts_comment = |&at: &usize| line[..at].chars().next_back().is_none_or(char::is_whitespace);
    &line[..line.match_indices('#').map(|(at, _)| at).find(starts_comment).unwrap_or(line.len())]
}

#[cfg(unix)]
fn inode(file: &Metadata) -> u64 {
    std::os::unix::fs::MetadataExt::ino(file)
}

#[cfg(not(unix))]
fn inode(_: &Metadata) -> u64 {
    0
}

impl Tokens {
    /// One token on each line. `old` are those in use, if this is a reload.
    ///
    /// A file that is changed in place may be read half written. So there, a last line with no end counts only if it is
    /// one of the old tokens.
    pub fn read(path: &Path, old: Option<&Self>) -> Result<Self, StartError> {
        let fault = |reason: &dyn ToString| {
            StartError::setting("--token-file", format!("{}: {}", path.display(), reason.to_string()))
        };
        let mut opened = fs::File::open(path).map_err(|cause| fault(&cause))?;
        let mut text = String::new();
        let metadata =
            opened.read_to_string(&mut text).and_then(|_| opened.metadata()).map_err(|cause| fault(&cause))?;
        let text = text.trim_start_matches('\u{feff}');
        let lines = text.lines().map(|line| without_comment(line).trim()).filter(|token| !token.is_empty());
        let read =
            Self { all: lines.map(Token::new).collect(), file: fs::canonicalize(path).ok(), inode: inode(&metadata) };
        let Some(last) = read.all.last() else { return Err(fault(&"holds no token")) };
        let last_line = text.rsplit('\n').next().unwrap_or_default();
        let may_be_cut = !last_line.trim().is_empty() && without_comment(last_line) == last_line;
        let is_in_place = |old: &Self| (&old.file, old.inode) == (&read.file, read.inode);
        if may_be_cut && old.is_some_and(|old| is_in_place(old) && !old.contains(last)) {
            return Err(fault(&"its last line has no end, so it may be half written: end it with a newline"));
        }
        Ok(read)
    }

    pub fn contains(&self, token: &Token) -> bool {
        self.all.iter().any(|own| own.hash == token.hash)
    }

    /// The call's token, if that is one of these.
    pub fn admit(&self, headers: &HeaderMap) -> Option<&Token> {
        let (scheme, token) = headers.get(AUTHORIZATION)?.as_bytes().split_at_checked("bearer ".len())?;
        let presented = scheme.eq_ignore_ascii_case(b"bearer ").then(|| blake3::hash(token.trim_ascii()))?;
        self.all.iter().fold(None, |found, own| if own.hash == presented { Some(own) } else { found })
    }
}
