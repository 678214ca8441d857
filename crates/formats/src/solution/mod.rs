//! The solution files of solvers, and lists of names and values.

mod basis;
mod cbc;
mod cells;
mod highs;
mod list;
mod named;
mod stated;

use crate::{Answer, Model, Problem, text::Text};

pub(crate) fn read(text: &Text<'_>, model: &Model, warnings: &mut Vec<Problem>) -> Result<Answer, Problem> {
    let lines: Vec<&str> = text.lines().map(|line| line.map(str::trim)).collect::<Result<_, _>>()?;
    let file = File { text, model, lines: &lines };
    let stated = if highs::recognizes(&file) {
        highs::read(&file)?
    } else if cbc::recognizes(&file) {
        cbc::read(&file)?
    } else if basis::is_mps_basis(&file) {
        basis::read_mps_basis(&file)?
    } else {
        list::read(&file, warnings)?
    };
    stated.into_answer().ok_or_else(|| text.problem_at_end("the file holds no values, no basis and no status"))
}

/// A solution file, with the model that its names refer to.
#[derive(Clone, Copy)]
struct File<'a> {
    text: &'a Text<'a>,
    model: &'a Model,
    /// Trimmed, and none blank.
    lines: &'a [&'a str],
}

fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%', '!']) || line.starts_with("//") || line == "*" || line.starts_with("* ")
}

impl<'a> File<'a> {
    fn uncommented(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.lines.iter().copied().filter(|line| !is_comment(line))
    }

    /// A bound on the objective, which may be infinite.
    fn bound(&self, word: &str) -> Result<f64, Problem> {
        crate::number::parse(word).map_or_else(|| self.number(word), Ok)
    }

    /// `word` is a slice of the file.
    fn number(&self, word: &str) -> Result<f64, Problem> {
        let value = crate::number::parse(word).filter(|value| value.is_finite());
        value.ok_or_else(|| self.text.problem(word, format!("{} is not a finite number", crate::problem::quoted(word))))
    }
}

/// A line's last word, and what comes before it.
fn split_last(line: &str) -> (&str, &str) {
    line.rsplit_once([' ', '\t']).map_or((&line[..0], line), |(rest, last)| (rest.trim_end(), last))
}

/// A line's first word, and what comes after it.
fn split_first(line: &str) -> (&str, &str) {
    line.split_once([' ', '\t']).map_or((line, &line[line.len()..]), |(first, rest)| (first, rest.trim_start()))
}
