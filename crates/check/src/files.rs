//! Reads the files of one check, with what its caller says of them.

use std::{
    fmt, fs,
    io::{self, BufRead, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use anyhow::{Context, ensure};
use optverify_formats::{Answer, AnswerKind, Claim, Model, Problem, Reader, Source, unpacked_text};
use optverify_proto::v1::Conclusion;

use crate::{checker::check_here, control::Control, request::Request, sent::Sent};

/// How far into a file a certificate's first word is sought.
const HEAD_BYTES: u64 = 64 << 10;

pub trait Observer: Send + Sync {
    /// The total is 0 if it is unknown.
    fn progress(&self, _name: &str, _done: u64, _total: u64) {}

    /// Called when a file has been read, or has failed.
    fn finish(&self, warnings: Vec<Problem>);
}

#[derive(Clone)]
pub struct Files {
    reader: Reader,
    observer: Arc<dyn Observer>,
    pub kind: Option<AnswerKind>,
    pub claim: Option<Claim>,
    pub duals: Option<PathBuf>,
}

impl fmt::Debug for Files {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Files").field("reader", &self.reader).finish_non_exhaustive()
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn display_name(path: &Path) -> String {
    if is_standard_input(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn open_certificate(path: &Path) -> anyhow::Result<Box<dyn BufRead + Send>> {
    let opened =
        if is_standard_input(path) { unpacked_text(io::stdin()) } else { fs::File::open(path).and_then(unpacked_text) };
    opened.with_context(|| format!("{}: cannot be opened", display_name(path)))
}

/// Only a regular file is looked at, since a pipe could not be read again.
pub fn is_certificate(path: &Path) -> bool {
    let mut head = Vec::new();
    path.is_file()
        && open_certificate(path).is_ok_and(|file| file.take(HEAD_BYTES).read_to_end(&mut head).is_ok())
        && optverify_core::is_certificate(&head)
}

/// The first token of a file in the form that a server reads: one on each line, which a comment may follow.
pub fn read_token(path: &Path) -> anyhow::Result<String> {
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut tokens = text.trim_start_matches('\u{feff}').lines().map(|line| {
        let is_comment = |at: &usize| line[..*at].chars().next_back().is_none_or(char::is_whitespace);
        line[..line.match_indices('#').map(|(at, _)| at).find(is_comment).unwrap_or(line.len())].trim()
    });
    Ok(tokens.find(|token| !token.is_empty()).with_context(|| format!("{} holds no token", path.display()))?.into())
}

fn is_optimal(model: &Model, answer: &Answer) -> bool {
    let report =
        check_here(&Sent::new(model.encoded(), model.extension()), Request::of(answer), &Control::new(u64::MAX));
    report.is_ok_and(|report| report.conclusion() == Conclusion::Optimal)
}

impl Files {
    pub fn new(reader: Reader, observer: Arc<dyn Observer>) -> Self {
        Self { reader: reader.judge_bases(is_optimal), observer, kind: None, claim: None, duals: None }
    }

    #[must_use]
    pub fn within_memory(self, bytes: u64, release_memory: Option<fn()>) -> Self {
        Self { reader: self.reader.within_memory(bytes).releasing(release_memory), ..self }
    }

    pub fn read<T>(
        &self,
        path: &Path,
        parse: impl FnOnce(&mut Reader, Source) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let name = display_name(path);
        self.observed(&name, |reader| {
            let source =
                if is_standard_input(path) { reader.open(&name, io::stdin().lock()) } else { reader.open_path(path) };
            parse(reader, source?)
        })
    }

    /// As [`Self::read`], for what a file of this name would hold.
    pub fn read_bytes<T>(
        &self,
        name: &str,
        bytes: &[u8],
        parse: impl FnOnce(&mut Reader, Source) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        self.observed(name, |reader| {
            let source = reader.open(name, bytes)?;
            parse(reader, source)
        })
    }

    /// Lends the reader, and passes on its progress and its warnings.
    pub fn observed<T>(&self, name: &str, work: impl FnOnce(&mut Reader) -> T) -> T {
        let observer = self.observer.clone();
        let name = name.to_owned();
        let mut reader = self.reader.clone().on_progress(move |done, total| observer.progress(&name, done, total));
        let outcome = work(&mut reader);
        self.observer.finish(reader.take_warnings());
        outcome
    }

    /// For a model of which something will be proven.
    pub fn warn_of_lost_digits(&self, model: &Model) {
        self.observer.finish(model.lost_digits().cloned().into_iter().collect());
    }

    /// An answer's file, with the claim and the multipliers that go with it.
    pub fn answer(&self, path: &Path, model: &Model) -> Result<Answer, Problem> {
        let answer = self.read(path, |reader, source| reader.answer(source, model, self.kind))?;
        self.complete(answer, model, &display_name(path))
    }

    /// `name` is that of the answer's file.
    pub fn complete(&self, mut answer: Answer, model: &Model, name: &str) -> Result<Answer, Problem> {
        if let Some(path) = &self.duals {
            answer = self.read(path, |reader, source| reader.duals(source, model, &answer))?;
        }
        self.claim.map_or(Ok(answer.clone()), |claim| answer.with_claim(claim, model, name))
    }

    /// The answer that the claim makes with no file, if there is a claim.
    pub fn bare_claim(&self, model: &Model) -> anyhow::Result<Option<Answer>> {
        let Some(claim) = self.claim else { return Ok(None) };
        ensure!(!claim.needs_point(), "the claims optimal and feasible need an answer file with the point");
        Ok(Some(self.complete(Answer::of_claim(claim), model, "the claim")?))
    }

    /// The request for a model with no answer file. None if there is nothing to check.
    pub fn without_answer(
        &self,
        model: &Model,
        has_certificate: bool,
        is_proving: bool,
    ) -> anyhow::Result<Option<Request>> {
        if let Some(answer) = self.bare_claim(model)? {
            return Ok(Some(Request::of(&answer)));
        }
        ensure!(self.duals.is_none(), "multipliers need an answer to go with");
        Ok((has_certificate || is_proving).then(Request::default))
    }
}
