//! The lines of an NL file, without their comments.

use std::{iter::Peekable, str::FromStr};

use crate::text::{Problem, Text, lines_of, quoted};

pub(super) struct Lines<'a> {
    pub text: &'a Text<'a>,
    rest: Peekable<Box<dyn Iterator<Item = &'a str> + 'a>>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a Text<'a>) -> Self {
        let bare = lines_of(&text.content).map(|line| line.split('#').next().unwrap_or(line).trim());
        let rest: Box<dyn Iterator<Item = &'a str>> = Box::new(bare.filter(|line| !line.is_empty()));
        Self { text, rest: rest.peekable() }
    }

    pub fn next(&mut self) -> Option<&'a str> {
        self.rest.next()
    }

    pub fn next_if(&mut self, fits: impl Fn(&str) -> bool) -> Option<&'a str> {
        self.rest.next_if(|line| fits(line))
    }

    pub fn need(&mut self) -> Result<&'a str, Problem> {
        self.next().ok_or_else(|| self.truncated("the end of its last segment"))
    }

    pub fn truncated(&self, missing: &str) -> Problem {
        self.text.problem_at_end(format!("the file is truncated: it ends before {missing}"))
    }

    /// Exactly so many.
    pub fn words<const N: usize>(&self, line: &'a str) -> Result<[&'a str; N], Problem> {
        let words: Vec<&str> = line.split_ascii_whitespace().take(N + 1).collect();
        words.try_into().map_err(|_| self.text.problem(line, format!("expected {N} values here")))
    }

    pub fn count<T: FromStr>(&self, word: &str) -> Result<T, Problem> {
        word.trim().parse().map_err(|_| self.text.problem(word, format!("{} is not a count or an index", quoted(word))))
    }

    /// Of one of `count` things of this kind.
    pub fn index(&self, word: &str, count: usize, kind: &str) -> Result<usize, Problem> {
        let index = self.count(word)?;
        if index < count {
            Ok(index)
        } else {
            Err(self.text.problem(word, format!("there is no {kind} {index}: the header counts {count}")))
        }
    }
}
