//! Prints the outcomes of `check`, and keeps the worst for the exit code.

use std::path::{Path, PathBuf};

use optverify_check::{Comparison, Witnesses, display_name, render};
use optverify_core::text::Escaped;
use optverify_formats::{json_line, report_to_json};
use optverify_proto::v1::Report;

use crate::{
    exit::Exit,
    flags::Format,
    print::{print, print_error},
    record::Record,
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
            Format::Json => format!("{:#}\n", report_to_json(report).parse::<serde_json::Value>()?),
            Format::Text => render::report(report, witnesses),
        })
    }

    /// `names` are the answers', as they were given.
    pub fn ranking(&mut self, comparison: Comparison, model: &str, names: &[String]) -> anyhow::Result<()> {
        self.worst = comparison.entries.iter().map(|entry| Exit::of(&entry.outcome)).fold(self.worst, Exit::max);
        if self.format == Format::Text {
            return print(&render::comparison(&comparison, names));
        }
        comparison.entries.into_iter().try_for_each(|entry| {
            let record = Record::new(Some(model.into()), Some(names[entry.position].clone()), entry.outcome);
            print(&record.against(&comparison.witnesses, entry.standing).to_json()?)
        })
    }

    /// One of several answers.
    pub fn line(&mut self, path: &Path, outcome: anyhow::Result<Report>) -> anyhow::Result<()> {
        self.worst = self.worst.max(Exit::of(&outcome));
        let (name, outcome) = (display_name(path), outcome.inspect_err(print_error));
        let line = match (self.format, &outcome) {
            (Format::Json, Ok(report)) => report_to_json(report),
            (Format::Json, Err(error)) => json_line(&serde_json::json!({ "summary": render::one_line(error) })),
            (Format::Text, _) => format!(
                "{:width$}  {}",
                Escaped(&name).to_string(),
                render::outcome_line(&outcome, ""),
                width = self.name_width
            ),
        };
        print(&(line + "\n"))
    }
}
