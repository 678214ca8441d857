//! A manifest as a spreadsheet saves it: any title, a heading, and a row for each answer.

use std::path::Path;

use anyhow::{Context, anyhow, bail, ensure};

use super::row::{Cell, Row, column};

/// Spreadsheets write semicolons where the comma is the decimal mark.
const DELIMITERS: [u8; 3] = [b';', b'\t', b','];

fn line_at(text: &str, offset: usize) -> u64 {
    1 + text.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count() as u64
}

fn rough_cells(line: &str, delimiter: u8) -> impl Iterator<Item = &str> {
    line.split(char::from(delimiter)).map(|cell| cell.trim().trim_matches('"'))
}

/// The delimiter with which this line is a heading.
fn heading_delimiter(line: &str) -> Option<u8> {
    let delimiter = DELIMITERS.into_iter().max_by_key(|&one| line.matches(char::from(one)).count())?;
    rough_cells(line, delimiter).any(|cell| &*column(cell) == "model").then_some(delimiter)
}

/// Where the heading starts, and its delimiter.
fn find_heading(text: &str, folder: &Path, warnings: &mut Vec<String>) -> anyhow::Result<(usize, u8)> {
    let mut start = 0;
    let mut title = None;
    for line in text.split_inclusive('\n') {
        if let Some(delimiter) = heading_delimiter(line) {
            warnings.extend(title.map(|title| format!("`{title}` stands above the heading, and is taken for a title")));
            return Ok((start, delimiter));
        }
        let mut cells = DELIMITERS.into_iter().flat_map(|delimiter| rough_cells(line, delimiter));
        if cells.any(|cell| folder.join(cell).is_file()) {
            break;
        }
        // `sep=` is Excel's hint at the delimiter.
        let words = line.trim_matches([';', ',', '\t', ' ', '\r', '\n']);
        title = title.or((!words.is_empty() && !words.starts_with("sep=")).then_some(words));
        start += line.len();
    }
    bail!("no line above its first row names a column `model`, as in `model,answer`, and it is no JSON object")
}

/// The `csv` crate lets a quote that is never closed swallow the rows below it, which would then go unchecked.
fn check_quotes(text: &str, start: usize, delimiter: u8) -> anyhow::Result<()> {
    let bytes = text.as_bytes();
    let ends_cell = |byte: u8| byte == delimiter || byte == b'\n' || byte == b'\r';
    let mut at = start;
    while at < bytes.len() {
        if bytes[at] == b'"' {
            let opening = at;
            let unclosed = || {
                format!("the quote that opens on line {} is not closed at the end of a cell", line_at(text, opening))
            };
            // A doubled quote closes the cell and opens it again.
            while bytes.get(at) == Some(&b'"') {
                at += 2 + bytes[at + 1..].iter().position(|&byte| byte == b'"').with_context(unclosed)?;
            }
            ensure!(bytes[at..].iter().find(|&&byte| byte != b' ').is_none_or(|&byte| ends_cell(byte)), unclosed());
        }
        at += 1 + bytes[at..].iter().take_while(|&&byte| !ends_cell(byte)).count();
    }
    Ok(())
}

/// A record's position lies before any line ends that precede it, as that of CRLF or those of blank lines.
fn line_of(table: &str, position: &csv::Position) -> u64 {
    let ends = table.bytes().skip(position.byte() as usize).take_while(|byte| b"\r\n".contains(byte));
    position.line() + ends.filter(|&byte| byte == b'\n').count() as u64
}

pub fn rows(text: &str, folder: &Path, warnings: &mut Vec<String>) -> anyhow::Result<Vec<Row>> {
    let (start, delimiter) = find_heading(text, folder, warnings)?;
    check_quotes(text, start, delimiter)?;
    let table = &text[start..];
    let lines_above = line_at(text, start) - 1;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(table.as_bytes());
    let columns: Vec<_> = reader.headers()?.iter().map(column).collect();
    let answer = columns.iter().position(|column| &**column == "answer");
    let mut rows = Vec::new();
    for record in reader.records() {
        let record = record?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        let cell = |at: usize| Cell { column: columns[at].clone(), text: record.get(at).unwrap_or("").into() };
        let cells = match record.iter().skip(columns.len()).all(str::is_empty) {
            // A short row has the column `answer` too.
            true => Ok((0..record.len().min(columns.len()))
                .chain(answer.filter(|&at| at >= record.len()))
                .map(cell)
                .collect()),
            false => Err(anyhow!("it has {} cells, but the heading has {}", record.len(), columns.len())),
        };
        rows.push(Row { line: lines_above + record.position().map_or(0, |position| line_of(table, position)), cells });
    }
    Ok(rows)
}
