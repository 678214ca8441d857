//! Writes to the terminal. anstream removes the styles unless the output is one.

use std::io::{self, Write};

use anyhow::Context;
use optverify_core::text::Escaped;
use optverify_formats::Problem;
use optverify_report::text;

pub fn print(text: &str) -> anyhow::Result<()> {
    written(anstream::stdout().write_all(text.as_bytes()))
}

/// A reader that has gone, as `head` does, is no failure: the exit code still tells the verdict.
pub fn written(outcome: io::Result<()>) -> anyhow::Result<()> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// Writes to standard error. Unlike `eprint!`, this does not panic if nobody reads that.
pub fn note(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn print_error(error: &anyhow::Error) {
    note(&text::error(error));
}

pub fn print_warning(problem: &Problem) {
    note(&text::warning(problem));
}

/// A warning that has no line to show.
pub fn warn(message: impl AsRef<str>) {
    note(&format!("warning: {}\n", Escaped(message.as_ref())));
}
