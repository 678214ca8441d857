//! Prints the outcomes of `check`, and keeps the worst for the exit code.

use std::path::{Path, PathBuf};

use optverify_check::display_name;
use optverify_core::text::Escaped;
use optverify_proto::v1::Report;
use optverify_report::{Comparison, Exit, Record, Witnesses, json, text};

use crate::{
    flags::Format,
    print::{print, print_error},
};

pub struct Output {
    format: Format,
    name_width: usize,
    pub worst: Exit,
}

impl Output {
    pub fn new(format: Format, answers: &[PathBuf]) -> Self {
        let name_width = answers.iter().map(|path| display_name(path).chars().count()).max().unwrap_or(0);
        Self { format, name_width, worst: Exit::Success }
    }

    /// The only answer's report.
    pub fn full(&mut self, report: &Report, witnesses: &Witnesses) -> anyhow::Result<()> {
        self.worst = report.verdict().into();
        print(&match self.format {
            Format::Json => json::indented_report(report)?,
            Format::Text => text::report(report, witnesses),
        })
    }

    /// `names` are the answers', as they were given.
    pub fn ranking(&mut self, comparison: Comparison, model: &str, names: &[String]) -> anyhow::Result<()> {
        self.worst = comparison.entries.iter().map(|entry| Exit::of(&entry.outcome)).fold(self.worst, Exit::max);
        if self.format == Format::Text {
            return print(&text::comparison(&comparison, names));
        }
        comparison.entries.into_iter().try_for_each(|entry| {
            let record = Record::new(Some(model.into()), Some(names[entry.position].clone()), entry.outcome);
            print(&json::record(&record.against(&comparison.witnesses, entry.standing))?)
        })
    }

    /// One of several answers.
    pub fn line(&mut self, path: &Path, outcome: anyhow::Result<Report>) -> anyhow::Result<()> {
        self.worst = self.worst.max(Exit::of(&outcome));
        let name = display_name(path);
        let outcome = outcome.inspect_err(print_error);
        let line = match self.format {
            Format::Json => json::outcome(&outcome),
            Format::Text => format!(
                "{:width$}  {}",
                Escaped(&name).to_string(),
                text::outcome_line(&outcome, ""),
                width = self.name_width
            ),
        };
        print(&(line + "\n"))
    }
}
