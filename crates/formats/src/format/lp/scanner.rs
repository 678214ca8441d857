//! The words of an LP file. What a word is depends on where it stands, so the parser asks for each by its kind.

use crate::text::{Problem, Text, number, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    Equal,
    AtLeast,
}

impl Relation {
    pub fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::Equal => Self::Equal,
            Self::AtLeast => Self::AtMost,
        }
    }

    /// The lower and upper bounds that `x relation value` gives.
    pub fn bounds(self, value: f64) -> (Option<f64>, Option<f64>) {
        ((self != Self::AtMost).then_some(value), (self != Self::AtLeast).then_some(value))
    }
}

/// The bytes that need a second look inside a name.
const IS_SPECIAL: [bool; 256] = {
    let mut table = [false; 256];
    let marks = b"+-<>=:^*[]()\\";
    let mut at = 0;
    while at <= b' ' as usize {
        table[at] = true;
        if at < marks.len() {
            table[marks[at] as usize] = true;
        }
        at += 1;
    }
    table
};

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub text: &'a Text<'a>,
    all: &'a str,
    at: usize,
    /// Where the current line's first word starts.
    line_start: usize,
    /// Whether only space ends a name, as in Gurobi's files.
    is_spaced: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a Text<'a>, is_spaced: bool) -> Self {
        let mut scanner = Self { text, all: &text.content, at: 0, line_start: 0, is_spaced };
        scanner.advance(0);
        scanner.line_start = scanner.at;
        scanner
    }

    /// Takes this many bytes, and the space and comments after them.
    #[inline(always)]
    pub fn advance(&mut self, length: usize) -> &'a str {
        let taken = &self.all[self.at..self.at + length];
        let bytes = self.all.as_bytes();
        let mut at = self.at + length;
        let mut is_new_line = false;
        loop {
            match bytes.get(at) {
                Some(b'\\') => at += memchr::memchr(b'\n', &bytes[at..]).unwrap_or(bytes.len() - at),
                Some(&byte) if byte <= b' ' => (at, is_new_line) = (at + 1, is_new_line | (byte == b'\n')),
                _ => break,
            }
        }
        self.at = at;
        if is_new_line {
            self.line_start = at;
        }
        taken
    }

    #[inline(always)]
    pub fn rest(&self) -> &'a str {
        &self.all[self.at..]
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.all.as_bytes().get(self.at).copied()
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    #[inline(always)]
    pub fn starts_line(&self) -> bool {
        self.at == self.line_start || self.at == self.all.len()
    }

    pub fn is_indented(&self) -> bool {
        self.all[..self.at].ends_with([' ', '\t'])
    }

    #[inline]
    pub fn accept(&mut self, mark: &str) -> bool {
        self.rest().starts_with(mark) && !self.advance(mark.len()).is_empty()
    }

    /// The product of any signs here. None if there is none.
    #[inline(always)]
    pub fn sign(&mut self) -> Option<f64> {
        let mut sign = None;
        while let Some(mark @ (b'+' | b'-')) = self.peek() {
            self.advance(1);
            sign = Some(sign.unwrap_or(1.0) * if mark == b'-' { -1.0 } else { 1.0 });
        }
        sign
    }

    pub fn relation(&mut self) -> Option<Relation> {
        use Relation::{AtLeast, AtMost, Equal};
        let marks = [
            ("<=", AtMost),
            ("=<", AtMost),
            ("<", AtMost),
            (">=", AtLeast),
            ("=>", AtLeast),
            (">", AtLeast),
            ("==", Equal),
            ("=", Equal),
        ];
        marks.into_iter().find(|(mark, _)| self.accept(mark)).map(|(_, relation)| relation)
    }

    /// The length of the unsigned decimal here, or 0.
    #[inline(always)]
    pub fn number_length(&self) -> usize {
        let bytes = &self.all.as_bytes()[self.at..];
        let digits = |mut at: usize| {
            // Eight at a time: a digit's high half is 3, and still is with 6 added.
            while bytes[at..].first_chunk().map(|&chunk| u64::from_le_bytes(chunk)).is_some_and(|word| {
                const ONES: u64 = u64::MAX / 255;
                word & (0xf0 * ONES) == 0x30 * ONES && word.wrapping_add(6 * ONES) & (0xf0 * ONES) == 0x30 * ONES
            }) {
                at += 8;
            }
            at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count()
        };
        let whole = digits(0);
        let end = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
        if whole == 0 && end <= 1 {
            return 0;
        }
        match bytes[end..] {
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
            [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
            _ => end,
        }
    }

    /// The length of the name here, or 0. Brackets that it opens belong to it, with all that they hold.
    #[inline(always)]
    pub fn name_length(&self, is_factor: bool) -> usize {
        let bytes = &self.all.as_bytes()[self.at..];
        let mut end = 0;
        loop {
            end += bytes[end..].iter().take_while(|&&byte| !IS_SPECIAL[usize::from(byte)]).count();
            end += match bytes.get(end) {
                None | Some(0..=b' ') => return end,
                Some(_) if self.is_spaced && end > 0 => 1,
                Some(b'[') if end > 0 => bracketed_length(&bytes[end..]),
                Some(b'(') => bracketed_length(&bytes[end..]),
                Some(b')') => 1,
                Some(b'*') if !is_factor => 1,
                Some(_) => return end,
            };
        }
    }

    pub fn name(&mut self, is_factor: bool) -> Result<&'a str, Problem> {
        match self.name_length(is_factor) {
            0 => Err(self.expected("a variable")),
            length => Ok(self.advance(length)),
        }
    }

    /// A number or a name, whichever is longer.
    pub fn operand(&mut self) -> Result<&'a str, Problem> {
        match self.number_length().max(self.name_length(false)) {
            0 => Err(self.expected("a number or a variable")),
            length => Ok(self.advance(length)),
        }
    }

    /// A finite number, with any sign.
    pub fn number(&mut self) -> Result<f64, Problem> {
        let sign = self.sign().unwrap_or(1.0);
        match self.number_length() {
            0 => Err(self.expected("a number")),
            length => {
                let word = self.advance(length);
                Ok(sign * self.finite(word)?)
            }
        }
    }

    #[inline(always)]
    pub fn finite(&self, word: &str) -> Result<f64, Problem> {
        let value = number::parse(word).filter(|value| value.is_finite());
        value.ok_or_else(|| self.text.problem(word, format!("{} is not a finite number", quoted(word))))
    }

    /// A word and the colon after it.
    pub fn label(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let mut ahead = *self;
        let word = &rest
            [..rest.bytes().position(|byte| byte <= b' ' || (byte == b':' && !self.is_spaced)).unwrap_or(rest.len())];
        let length = if self.is_spaced {
            word.rfind(':').map_or(word.len(), |last| word[..last].trim_end_matches(':').len())
        } else {
            word.len()
        };
        let name = ahead.advance(length);
        ahead.accept(":").then(|| {
            *self = ahead;
            name
        })
    }

    /// Refuses what a word processor puts in place of a space, a sign or a relation, which would pass for a name.
    pub fn check_typography(&self, word: &str) -> Result<(), Problem> {
        let is_typographic = |letter: &char| {
            !letter.is_ascii()
                && (letter.is_whitespace() || "\u{2212}\u{2013}\u{2264}\u{2265}\u{200b}\u{feff}".contains(*letter))
        };
        let Some(letter) = word.chars().find(is_typographic) else { return Ok(()) };
        let shown = quoted(word);
        let code = u32::from(letter);
        Err(self
            .text
            .problem(word, format!("{shown} holds U+{code:04X}; spaces, signs and relations must be plain ASCII")))
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Problem {
        let before = &self.all[self.line_start..self.at];
        let found = self.rest().split_ascii_whitespace().next();
        let mut words = before.split_ascii_whitespace().next_back().into_iter().chain(found);
        if let Err(problem) = words.try_for_each(|word| self.check_typography(word)) {
            return problem;
        }
        match found {
            Some(found) => self.text.problem(found, format!("expected {what}, found {}", quoted(found))),
            None => self.text.problem_at_end("the file is truncated: it ends with no End line"),
        }
    }
}

/// Up to the matching bracket, or just the opening one if its word does not close it.
fn bracketed_length(bytes: &[u8]) -> usize {
    /// The search is bounded, so that a run of opening brackets takes linear time.
    const MAX_BRACKETED: usize = 1024;
    let mut depth = 0;
    let close = bytes.iter().take(MAX_BRACKETED).take_while(|&&byte| byte > b' ').position(|byte| {
        depth += i32::from(matches!(byte, b'[' | b'(')) - i32::from(matches!(byte, b']' | b')'));
        depth == 0
    });
    close.map_or(1, |close| close + 1)
}
