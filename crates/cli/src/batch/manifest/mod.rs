//! Reads a manifest: CSV with a heading, or JSON Lines. Its paths are relative to its own folder.

mod csv;
mod json_lines;
mod row;

use std::{collections::BTreeSet, path::Path};

use anyhow::{Context, anyhow, bail, ensure};
use clap::ValueEnum;
use optverify_formats::{COMPRESSED_ENDINGS, Claim};
use row::{COLUMNS, Cell, Row};

use super::plan::{Job, Plan};
use crate::input::SenseArg;

/// A cell with one of these endings names a file, even if there is none.
const FILE_ENDINGS: [&str; 12] =
    ["sol", "mst", "bas", "slx", "xml", "vipr", "json", "txt", "csv", "pb", "txtpb", "out"];

fn set<T>(slot: &mut Option<T>, value: T, column: &str) -> anyhow::Result<()> {
    ensure!(slot.replace(value).is_none(), "it has more than one `{column}`");
    Ok(())
}

fn names_a_file(cell: &str, folder: &Path) -> bool {
    let ending = cell.rsplit_once('.').map_or(String::new(), |(_, ending)| ending.to_ascii_lowercase());
    FILE_ENDINGS.iter().chain(&COMPRESSED_ENDINGS).any(|known| *known == ending) || folder.join(cell).is_file()
}

fn add(job: &mut Job, Cell { column, text }: &Cell, has_answer_column: bool, folder: &Path) -> anyhow::Result<()> {
    // A bare `-` would be standard input.
    let path = || if text == "-" { folder.join("./-") } else { folder.join(text) };
    match &**column {
        "model" => set(&mut job.model, path(), column),
        "answer" => set(&mut job.answer, path(), column),
        "duals" => set(&mut job.duals, path(), column),
        "certificate" => set(&mut job.certificate, path(), column),
        "witness" => {
            job.witnesses.push(path());
            Ok(())
        }
        "claim" => {
            let unknown = || {
                format!("a claim is optimal, feasible, infeasible, unbounded or infeasible-or-unbounded, not `{text}`")
            };
            set(&mut job.claim, Claim::named(text).with_context(unknown)?, column)
        }
        "sense" => {
            let sense = SenseArg::from_str(text, true).map_err(|_| anyhow!("a sense is min or max, not `{text}`"));
            set(&mut job.sense, sense?, column)
        }
        // It is most likely the answer, and the model alone would be checked in its place.
        _ if !has_answer_column && names_a_file(text, folder) => {
            bail!("the column `{column}` is not used, but names the file `{text}`; an answer's column is `answer`")
        }
        _ => Ok(()),
    }
}

/// Sets what it can, so that a row with a fault still names its files.
fn fill(job: &mut Job, cells: &[Cell], folder: &Path) -> anyhow::Result<()> {
    let has_answer_column = cells.iter().any(|cell| &*cell.column == "answer");
    let mut outcome = Ok(());
    for cell in cells.iter().filter(|cell| !cell.text.is_empty()) {
        outcome = outcome.and(add(job, cell, has_answer_column, folder));
    }
    outcome?;
    ensure!(job.model.is_some(), "it names no model");
    Ok(())
}

pub fn plan(text: &str, name: &str, folder: &Path) -> anyhow::Result<Plan> {
    let mut warnings = Vec::new();
    let rows = match text.trim_start().starts_with('{') {
        true => json_lines::rows(text),
        false => csv::rows(text, folder, &mut warnings).with_context(|| format!("{name} is no manifest"))?,
    };
    let cells = rows.iter().flat_map(|row| &row.cells).flatten().filter(|cell| !cell.text.is_empty());
    let mut columns: Vec<&str> = cells.map(|cell| &*cell.column).collect();
    // The cells of one list share their column, whose name may be long.
    columns.dedup_by(|a, b| std::ptr::eq(*a, *b));
    for unknown in BTreeSet::from_iter(columns).into_iter().filter(|column| !COLUMNS.contains(column)) {
        let unknown: String = unknown.chars().take(100).collect();
        warnings.push(format!("the column `{unknown}` is not used; those that are: {}", COLUMNS.join(", ")));
    }
    let job = |Row { line, cells }| {
        let mut job = Job::default();
        job.fault = cells.and_then(|cells| fill(&mut job, &cells, folder)).context(format!("{name}:{line}")).err();
        job
    };
    let warnings = warnings.into_iter().map(|warning| format!("{name}: {warning}")).collect();
    Ok(Plan { jobs: rows.into_iter().map(job).collect(), warnings, ..Plan::default() })
}
