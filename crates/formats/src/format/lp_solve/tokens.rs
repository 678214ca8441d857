//! The words of lp_solve's LP format.

use crate::text::{Problem, Text, quoted};

/// Beside letters and digits, a name may go on with these.
const NAME_PUNCTUATION: &str = "_[]{}/.&#$%~'@^";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// With its two sides swapped.
    pub fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Sign,
    Relation(Relation),
    Times,
    Colon,
    Comma,
    Semicolon,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    /// A slice of the file.
    pub text: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    pub file: &'a Text<'a>,
    rest: &'a str,
}

/// The length of the number that the text starts with. In `3e` and `3east`, the letter starts a name.
fn number_length(text: &str) -> usize {
    let digits =
        |from: usize| from + text[from..].bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
    let mantissa = digits(0);
    match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2),
        _ => mantissa,
    }
}

/// The length of the name that the text starts with. A comment ends it.
fn name_length(text: &str) -> usize {
    let ends = |&(at, letter): &(usize, char)| {
        !(letter.is_alphanumeric() || NAME_PUNCTUATION.contains(letter))
            || text[at..].starts_with("/*")
            || text[at..].starts_with("//")
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

impl<'a> Tokens<'a> {
    pub fn new(file: &'a Text<'a>) -> Self {
        Self { file, rest: &file.content }
    }

    fn skip_comments(&mut self) -> Result<(), Problem> {
        loop {
            self.rest = self.rest.trim_start();
            if let Some(comment) = self.rest.strip_prefix("/*") {
                let unclosed = || self.file.problem(comment, "this comment is never closed");
                self.rest = comment.split_once("*/").ok_or_else(unclosed)?.1;
            } else if self.rest.starts_with("//") {
                self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
            } else {
                return Ok(());
            }
        }
    }

    /// None at the end of the file.
    pub fn next(&mut self) -> Result<Option<Token<'a>>, Problem> {
        self.skip_comments()?;
        let Some(first) = self.rest.chars().next() else { return Ok(None) };
        let (kind, length) = match (first, self.rest.as_bytes().get(1)) {
            ('<', Some(b'=')) | ('=', Some(b'<')) => (Kind::Relation(Relation::AtMost), 2),
            ('>', Some(b'=')) | ('=', Some(b'>')) => (Kind::Relation(Relation::AtLeast), 2),
            ('<', _) => (Kind::Relation(Relation::AtMost), 1),
            ('>', _) => (Kind::Relation(Relation::AtLeast), 1),
            ('=', _) => (Kind::Relation(Relation::Equal), 1),
            ('+' | '-', _) => (Kind::Sign, 1),
            ('*', _) => (Kind::Times, 1),
            (':', _) => (Kind::Colon, 1),
            (',', _) => (Kind::Comma, 1),
            (';', _) => (Kind::Semicolon, 1),
            ('0'..='9' | '.', _) => (Kind::Number, number_length(self.rest)),
            _ if first.is_alphabetic() || first == '_' => (Kind::Name, name_length(self.rest)),
            _ => {
                let cause = format!("{} has no meaning in lp_solve's LP format", quoted(&first.to_string()));
                return Err(self.file.problem(self.rest, cause));
            }
        };
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        Ok(Some(Token { kind, text }))
    }

    pub fn peek(&self) -> Result<Option<Token<'a>>, Problem> {
        { *self }.next()
    }

    /// Takes the next token if it is of this kind.
    pub fn take(&mut self, kind: Kind) -> Result<Option<&'a str>, Problem> {
        let mut ahead = *self;
        let found = ahead.next()?.filter(|token| token.kind == kind);
        if found.is_some() {
            *self = ahead;
        }
        Ok(found.map(|token| token.text))
    }

    pub fn need(&mut self, kind: Kind, what: &str) -> Result<&'a str, Problem> {
        self.take(kind)?.ok_or_else(|| self.expected(what))
    }

    /// Takes a name and its colon.
    pub fn label(&mut self) -> Result<Option<&'a str>, Problem> {
        let mut ahead = *self;
        let Some(name) = ahead.take(Kind::Name)? else { return Ok(None) };
        if ahead.take(Kind::Colon)?.is_none() {
            return Ok(None);
        }
        *self = ahead;
        Ok(Some(name))
    }

    pub fn relation(&mut self) -> Result<Option<Relation>, Problem> {
        let Some(Token { kind: Kind::Relation(relation), .. }) = self.peek()? else { return Ok(None) };
        self.next().map(|_| Some(relation))
    }

    pub fn expected(&self, what: &str) -> Problem {
        match self.peek() {
            Ok(Some(token)) => self.file.problem(token.text, format!("expected {what}, not {}", quoted(token.text))),
            Ok(None) => self.file.problem_at_end(format!("the file is truncated: it ends before {what}")),
            Err(problem) => problem,
        }
    }
}
