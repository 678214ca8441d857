//! The solution files of solvers, and lists of names and values.

mod basis;
mod cbc;
mod cells;
mod highs;
mod list;
mod named;
mod stated;

use crate::{Answer, Model, Problem, text::Text};

/// Headings and comments.
const MAX_OTHER_LINES: usize = 1 << 20;

pub(crate) fn read(text: &Text<'_>, model: &Model, warnings: &mut Vec<Problem>) -> Result<Answer, Problem> {
    // Each name takes bytes of the model, and a file has at most three lines for a name.
    let most = 3 * model.encoded().len() + MAX_OTHER_LINES;
    let lines: Vec<&str> = text.lines().take(most + 1).map(|line| line.map(str::trim)).collect::<Result<_, _>>()?;
    if let Some(excess) = lines.get(most) {
        return Err(text.problem(excess, "the file has far more lines than the model has names"));
    }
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

impl<'a> File<'a> {
    /// A name may start like a comment. Its line is then an entry, or its value would be lost.
    fn is_comment(&self, line: &str) -> bool {
        let is_marked =
            line.starts_with(['#', '%', '!']) || line.starts_with("//") || line == "*" || line.starts_with("* ");
        let is_name = |word: &str| {
            word.len() > 1
                && [Model::variables, Model::rows].iter().any(|names| names(self.model).find(word, 0).is_some())
        };
        is_marked && !line.split(cells::is_separator).take(1).chain([split_first(line).0]).any(is_name)
    }

    fn uncommented(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let file = *self;
        self.lines.iter().copied().filter(move |line| !file.is_comment(line))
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
