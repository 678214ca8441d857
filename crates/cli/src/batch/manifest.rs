//! Reads a manifest: CSV with a heading, or JSON Lines. Its paths are relative to its own folder.

use std::{collections::BTreeSet, path::Path};

use anyhow::{Context, anyhow, bail, ensure};
use clap::ValueEnum;
use optverify_core::text::Escaped;
use optverify_formats::Claim;
use serde_json::Value;

use super::plan::{Job, Plan};
use crate::input::SenseArg;

const COLUMNS: [&str; 7] = ["model", "answer", "claim", "duals", "certificate", "witness", "sense"];

/// Each cell with the name of its column.
type Cells = Vec<(String, String)>;

/// Each with the number of its line.
type Rows = Vec<(u64, anyhow::Result<Cells>)>;

fn column(name: &str) -> String {
    name.trim().to_lowercase()
}

/// A record's position lies before any line ends that precede it, as that of CRLF or those of blank lines.
fn line_of(text: &str, position: &csv::Position) -> u64 {
    let ends = text.bytes().skip(position.byte() as usize).take_while(|byte| b"\r\n".contains(byte));
    position.line() + ends.filter(|&byte| byte == b'\n').count() as u64
}

fn csv_rows(text: &str) -> anyhow::Result<Rows> {
    // Excel's hint at the delimiter. Its line end stays, for the numbers of the others.
    let text = text.strip_prefix("sep=").and_then(|rest| rest.get(1..)).unwrap_or(text);
    let heading = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
    // Spreadsheets write semicolons where the comma is the decimal mark.
    let delimiter = [b';', b'\t', b','].into_iter().max_by_key(|&one| heading.matches(char::from(one)).count());
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter.unwrap_or(b',')).flexible(true).trim(csv::Trim::All);
    let mut reader = builder.from_reader(text.as_bytes());
    let columns: Vec<String> = reader.headers()?.iter().map(column).collect();
    ensure!(
        columns.iter().any(|name| name == "model"),
        "its first line names no column `model`, as in `model,answer`, and is no JSON object"
    );
    let mut rows = Rows::new();
    for record in reader.records() {
        let record = record?;
        let cells = match record.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
            true => Err(anyhow!("it has {} cells, but the heading has {}", record.len(), columns.len())),
            false => Ok(columns.iter().cloned().zip(record.iter().map(String::from)).collect()),
        };
        if record.iter().any(|cell| !cell.is_empty()) {
            rows.push((record.position().map_or(0, |position| line_of(text, position)), cells));
        }
    }
    Ok(rows)
}

fn json_cells(line: &str) -> anyhow::Result<Cells> {
    let Value::Object(object) = line.parse().context("it is no JSON")? else { bail!("it is no JSON object") };
    let mut cells = Cells::new();
    for (key, value) in object {
        let key = column(&key);
        for value in if let Value::Array(values) = value { values } else { vec![value] } {
            match value {
                Value::String(text) => cells.push((key.clone(), text)),
                Value::Null => {}
                other if COLUMNS.contains(&key.as_str()) => bail!("`{key}` is {other}, and no string"),
                other => cells.push((key.clone(), other.to_string())),
            }
        }
    }
    Ok(cells)
}

fn json_rows(text: &str) -> Rows {
    (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty())
        .map(|(at, line)| (at, json_cells(line)))
        .collect()
}

fn set<T>(slot: &mut Option<T>, value: T, column: &str) -> anyhow::Result<()> {
    ensure!(slot.replace(value).is_none(), "it has more than one `{column}`");
    Ok(())
}

/// Sets what it can, so that a row with a fault still names its files.
fn fill(job: &mut Job, cells: &Cells, folder: &Path) -> anyhow::Result<()> {
    let mut add = |column: &str, cell: &str| {
        // A bare `-` would be standard input.
        let path = if cell == "-" { folder.join("./-") } else { folder.join(cell) };
        match column {
            "model" => set(&mut job.model, path, column),
            "answer" => set(&mut job.answer, path, column),
            "duals" => set(&mut job.duals, path, column),
            "certificate" => set(&mut job.certificate, path, column),
            "claim" => {
                let claim = Claim::named(&cell.to_lowercase().replace('-', "_")).with_context(|| {
                    format!(
                        "a claim is optimal, feasible, infeasible, unbounded or infeasible-or-unbounded, not `{cell}`"
                    )
                });
                set(&mut job.claim, claim?, column)
            }
            "sense" => {
                let sense = SenseArg::from_str(cell, true).map_err(|_| anyhow!("a sense is min or max, not `{cell}`"));
                set(&mut job.sense, sense?, column)
            }
            _ => {
                job.witnesses.extend((column == "witness").then_some(path));
                Ok(())
            }
        }
    };
    let given = cells.iter().filter(|(_, cell)| !cell.is_empty());
    let outcomes: Vec<_> = given.map(|(column, cell)| add(column, cell)).collect();
    outcomes.into_iter().collect::<anyhow::Result<()>>()?;
    ensure!(job.model.is_some(), "it names no model");
    Ok(())
}

pub fn plan(text: &str, name: &str, folder: &Path) -> anyhow::Result<Plan> {
    let text = text.trim_start_matches('\u{feff}');
    let rows = if text.trim_start().starts_with('{') { Ok(json_rows(text)) } else { csv_rows(text) };
    let rows = rows.with_context(|| format!("{name} is no manifest"))?;
    let cells = rows.iter().flat_map(|(_, cells)| cells).flatten().filter(|(_, cell)| !cell.is_empty());
    let columns: BTreeSet<&str> = cells.map(|(column, _)| column.as_str()).collect();
    for unknown in columns.into_iter().filter(|column| !COLUMNS.contains(column)) {
        let (name, unknown) = (Escaped(name), Escaped(unknown));
        eprintln!("warning: {name}: the column `{unknown}` is not used; those that are: {}", COLUMNS.join(", "));
    }
    let job = |(line, cells): (u64, anyhow::Result<Cells>)| {
        let mut job = Job::default();
        job.fault = cells.and_then(|cells| fill(&mut job, &cells, folder)).context(format!("{name}:{line}")).err();
        job
    };
    Ok(Plan { jobs: rows.into_iter().map(job).collect(), ..Plan::default() })
}
