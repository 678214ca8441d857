//! What a batch is to check.

use std::path::PathBuf;

use optverify_formats::{Claim, Content, Problem};

use crate::input::SenseArg;

/// One answer, or one model with none. What is set here stands in for the flag of the same name.
#[derive(Debug, Default)]
pub struct Job {
    pub model: Option<PathBuf>,
    pub answer: Option<PathBuf>,
    pub sense: Option<SenseArg>,
    pub claim: Option<Claim>,
    pub duals: Option<PathBuf>,
    pub certificate: Option<PathBuf>,
    /// Beside those of the flag.
    pub witnesses: Vec<PathBuf>,
    /// Why it cannot be checked.
    pub fault: Option<anyhow::Error>,
}

impl Job {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.model, &self.answer, &self.duals, &self.certificate].into_iter().flatten().chain(&self.witnesses)
    }
}

/// A model's file that was read to see what it is, with the warnings of reading it.
#[derive(Debug)]
pub struct Preread {
    pub path: PathBuf,
    pub content: Content,
    pub warnings: Vec<Problem>,
}

#[derive(Debug, Default)]
pub struct Plan {
    /// In the order of the output.
    pub jobs: Vec<Job>,
    pub preread: Vec<Preread>,
    /// Files that by their names are neither models nor answers.
    pub passed_over: usize,
    /// About the manifest.
    pub warnings: Vec<String>,
}
