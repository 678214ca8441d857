//! An answer's file, with the model that its names refer to.

use std::cell::RefCell;

use super::statuses::BasisRows;
use crate::{
    Model, Problem,
    model::Directory,
    text::{Text, is_marked_comment, lines_of, number, quoted, split_first},
};

/// Headings and comments.
const MAX_OTHER_LINES: usize = 1 << 20;

pub(crate) struct File<'a> {
    pub text: &'a Text<'a>,
    pub model: &'a Model,
    /// What a plain list's names are looked up in.
    pub subject: &'a Directory,
    pub basis_rows: Option<BasisRows>,
    pub warnings: RefCell<Vec<Problem>>,
}

impl<'a> File<'a> {
    /// Trimmed, and none blank. Only one that opens with a bracket may be of any length.
    pub fn lines(&self) -> Result<Vec<&'a str>, Problem> {
        // Each name takes bytes of the model, and a file has at most three lines for a name.
        let most = 3 * self.model.encoded().len() + MAX_OTHER_LINES;
        let checked =
            |line: &'a str| if line.starts_with(['[', '{']) { Ok(line) } else { self.text.within_limit(line) };
        let lines = lines_of(&self.text.content).take(most + 1).map(|line| checked(line.trim()));
        let lines: Vec<&str> = lines.collect::<Result<_, _>>()?;
        match lines.get(most) {
            Some(excess) => Err(self.text.problem(excess, "the file has far more lines than the model has names")),
            None => Ok(lines),
        }
    }

    /// A name may start like a comment. Its line is then an entry, or its value would be lost.
    pub fn is_comment(&self, line: &str) -> bool {
        let is_name = |word: &str| {
            word.len() > 1
                && [Model::variables, Model::rows].iter().any(|names| names(self.model).find(word, 0).is_some())
        };
        is_marked_comment(line)
            && !line.split([' ', '\t', ',', ';', '=', ':', '|']).take(1).chain([split_first(line).0]).any(is_name)
    }

    pub fn uncommented(&self) -> Result<Vec<&'a str>, Problem> {
        Ok(self.lines()?.into_iter().filter(|line| !self.is_comment(line)).collect())
    }

    /// The lines between an MPS-like file's NAME and its ENDATA.
    pub fn until_endata(&self) -> Result<Vec<&'a str>, Problem> {
        let lines = self.uncommented()?;
        let end = lines
            .iter()
            .position(|line| line.eq_ignore_ascii_case("ENDATA"))
            .ok_or_else(|| self.truncated("ENDATA"))?;
        lines.get(end + 1).into_iter().for_each(|line| self.warn(line, "what follows ENDATA is ignored"));
        Ok(lines[end.min(1)..end].to_vec())
    }

    /// `place` is a slice of the file.
    pub fn warn(&self, place: &str, cause: impl Into<String>) {
        self.warnings.borrow_mut().push(self.text.problem(place, cause));
    }

    /// A bound on the objective, which may be infinite.
    pub fn bound(&self, word: &str) -> Result<f64, Problem> {
        number::parse_value(word).map_or_else(|| self.number(word), Ok)
    }

    /// `word` is a slice of the file.
    pub fn number(&self, word: &str) -> Result<f64, Problem> {
        let value = number::parse_value(word).filter(|value| value.is_finite());
        value.ok_or_else(|| self.text.problem(word, format!("{} is not a finite number", quoted(word))))
    }

    pub fn truncated(&self, missing: &str) -> Problem {
        self.text.problem_at_end(format!("the file is truncated: it ends before {missing}"))
    }
}
