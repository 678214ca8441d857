//! The words and numbers of a certificate, read from a stream.

use std::io::{BufRead, ErrorKind};

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{
    fault::Fault,
    guard::{Guard, words},
};

/// The longest name or number.
pub const MAX_WORD_BYTES: usize = 400_000;
const BUFFER_BYTES: usize = 4 * MAX_WORD_BYTES;
const MAX_EXPONENT: u32 = 5000;
const SHOWN_BYTES: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    Syntax,
    /// It is not about this model.
    Mismatch,
    /// It would be, if the model's doubles had kept all the digits of its numbers.
    LostDigits,
    /// A step or a point does not hold.
    Step,
    /// It may be right, but cannot be checked.
    Undecided,
    /// The same, for the size of its numbers.
    TooLarge,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub trouble: Trouble,
    pub line: u64,
    pub message: String,
}

pub(super) struct Words<'a> {
    source: &'a mut dyn BufRead,
    pub guard: &'a Guard<'a>,
    buffer: Vec<u8>,
    /// The span of the last word.
    start: usize,
    at: usize,
    is_exhausted: bool,
    pub line: u64,
}

pub(super) fn shown(word: &[u8]) -> String {
    format!(
        "`{}{}`",
        String::from_utf8_lossy(&word[..word.len().min(SHOWN_BYTES)]),
        if word.len() > SHOWN_BYTES { "..." } else { "" }
    )
}

#[inline(always)]
fn small(digits: &[u8]) -> Option<u64> {
    let add = |number: u64, &digit: &u8| digit.is_ascii_digit().then(|| 10 * number + u64::from(digit - b'0'));
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}

/// None unless all are digits. Neighbours are joined into pairs, fours and then all eight.
#[inline(always)]
fn eight_digits(bytes: [u8; 8]) -> Option<u64> {
    const ONES: u64 = u64::MAX / 255;
    let digits = u64::from_le_bytes(bytes) ^ (0x30 * ONES);
    if (digits | digits.wrapping_add(6 * ONES)) & (0xf0 * ONES) != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours & 0xffff) * 10_000 + (fours >> 32))
}

/// The number that the first digits spell, up to 38 of them, and the bytes that follow. None if there is no digit.
#[inline(always)]
fn leading_natural(bytes: &[u8]) -> Option<(u128, &[u8])> {
    let mut number = 0;
    let mut length = 0;
    while length < 32
        && let Some(eight) = bytes[length..].first_chunk().copied().and_then(eight_digits)
    {
        (number, length) = (number * 100_000_000 + u128::from(eight), length + 8);
    }
    while length < 38
        && let Some(digit @ b'0'..=b'9') = bytes.get(length)
    {
        (number, length) = (number * 10 + u128::from(digit - b'0'), length + 1);
    }
    (length > 0).then(|| (number, &bytes[length..]))
}

fn natural(digits: &[u8]) -> Option<UBig> {
    match leading_natural(digits)? {
        (number, []) => Some(number.into()),
        _ => str::from_utf8(digits).ok().filter(|_| digits.iter().all(u8::is_ascii_digit))?.parse().ok(),
    }
}

/// An integer, a fraction or a decimal, as a numerator and a positive denominator.
#[inline(never)]
fn fraction(word: &[u8]) -> Option<(IBig, UBig)> {
    let unsigned = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
    let (numerator, denominator) = match unsigned.iter().position(|byte| !byte.is_ascii_digit()) {
        None => (natural(unsigned)?, UBig::ONE),
        Some(slash) if unsigned[slash] == b'/' => {
            (natural(&unsigned[..slash])?, natural(&unsigned[slash + 1..]).filter(|below| !below.is_zero())?)
        }
        Some(_) => decimal(str::from_utf8(unsigned).ok()?)?,
    };
    Some((if word[0] == b'-' { -IBig::from(numerator) } else { numerator.into() }, denominator))
}

fn decimal(word: &str) -> Option<(UBig, UBig)> {
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)?
        - decimals.len() as i32;
    let digits = natural([whole, decimals].concat().as_bytes())?;
    let power = UBig::from(10u8).pow(exponent.unsigned_abs() as usize);
    Some(if exponent < 0 { (digits, power) } else { (digits * power, UBig::ONE) })
}

impl<'a> Words<'a> {
    pub fn new(source: &'a mut dyn BufRead, guard: &'a Guard<'a>) -> Self {
        Self { source, guard, buffer: Vec::new(), start: 0, at: 0, is_exhausted: false, line: 1 }
    }

    #[cold]
    pub fn error(&self, trouble: Trouble, message: impl Into<String>) -> Error {
        Error { trouble, line: self.line, message: message.into() }
    }

    /// `subject` is what does not hold.
    #[cold]
    pub fn fault(&self, subject: &str, fault: &Fault) -> Error {
        let trouble = match fault {
            Fault::RepeatedIndex | Fault::OutOfRange | Fault::ZeroDenominator => Trouble::Syntax,
            Fault::TooLarge | Fault::TooCostly => Trouble::TooLarge,
            Fault::Stopped => Trouble::Undecided,
            _ => Trouble::Step,
        };
        self.error(trouble, format!("{subject}: {fault}"))
    }

    #[cold]
    pub fn stopped(&self, fault: &Fault) -> Error {
        self.fault("the certificate", fault)
    }

    #[cold]
    fn no_number(&self) -> Error {
        let parts = str::from_utf8(self.last()).ok().and_then(|word| word.split_once(['e', 'E']));
        let is_beyond = parts.is_some_and(|(mantissa, exponent)| {
            !mantissa.is_empty() && fraction(mantissa.as_bytes()).is_some() && exponent.parse::<IBig>().is_ok()
        });
        if !is_beyond {
            return self.expected("a number");
        }
        self.error(
            Trouble::Syntax,
            format!("the exponent of {} is beyond the limit of {MAX_EXPONENT}", shown(self.last())),
        )
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        match self.last() {
            [] => self.error(Trouble::Syntax, format!("expected {what}, but the certificate ends")),
            found => self.error(Trouble::Syntax, format!("expected {what}, found {}", shown(found))),
        }
    }

    /// Keeps more than a longest word ahead, unless the text ends before.
    #[cold]
    fn refill(&mut self) -> Result<(), Error> {
        if self.at > 0 {
            self.guard.poll().map_err(|fault| self.stopped(&fault))?;
        }
        self.buffer.drain(..self.at);
        (self.start, self.at) = (0, 0);
        while !self.is_exhausted && self.buffer.len() < BUFFER_BYTES {
            let chunk = match self.source.fill_buf() {
                Ok(chunk) => &chunk[..chunk.len().min(BUFFER_BYTES)],
                Err(cause) if cause.kind() == ErrorKind::Interrupted => continue,
                Err(cause) => {
                    return Err(self.error(Trouble::Syntax, format!("the certificate cannot be read: {cause}")));
                }
            };
            let length = chunk.len();
            self.buffer.extend_from_slice(chunk);
            self.source.consume(length);
            self.is_exhausted = length == 0;
        }
        Ok(())
    }

    /// Passes the bytes that `is_skipped`, and gives the next.
    #[inline(always)]
    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) -> Result<Option<u8>, Error> {
        loop {
            if self.buffer.len() - self.at <= MAX_WORD_BYTES && !self.is_exhausted {
                self.refill()?;
            }
            match self.buffer.get(self.at).copied() {
                Some(byte) if is_skipped(byte) => {
                    (self.at, self.line) = (self.at + 1, self.line + u64::from(byte == b'\n'))
                }
                next => return Ok(next),
            }
        }
    }

    /// Empty at the end. A brace is a word of its own.
    #[inline(always)]
    pub fn next(&mut self) -> Result<&[u8], Error> {
        let first = self.skip(|byte| byte <= b' ')?;
        let rest = &self.buffer[self.at..];
        let is_brace = |byte: u8| matches!(byte, b'{' | b'}');
        let length = if first.is_some_and(is_brace) {
            1
        } else {
            rest.iter().position(|&byte| byte <= b' ' || is_brace(byte)).unwrap_or(rest.len())
        };
        if length > MAX_WORD_BYTES {
            return Err(self.error(
                Trouble::Syntax,
                format!("a number or a name is longer than the limit of {MAX_WORD_BYTES} characters"),
            ));
        }
        (self.start, self.at) = (self.at, self.at + length);
        Ok(self.last())
    }

    #[inline(always)]
    pub fn last(&self) -> &[u8] {
        &self.buffer[self.start..self.at]
    }

    /// Passes SCIP's note `global`, if it is the rest of this line.
    pub fn skip_global(&mut self) -> Result<(), Error> {
        self.skip(|byte| matches!(byte, b' ' | b'\t'))?;
        let after = self.buffer[self.at..]
            .strip_prefix(b"global")
            .map(|rest| rest.iter().find(|byte| !b" \t\r".contains(byte)));
        self.at += if matches!(after, Some(None | Some(b'\n' | b'%'))) { "global".len() } else { 0 };
        Ok(())
    }

    /// A word that starts with `%` opens one, which runs to the end of its line.
    pub fn skip_comments(&mut self) -> Result<(), Error> {
        while self.skip(|byte| byte <= b' ')? == Some(b'%') {
            self.skip(|byte| !matches!(byte, b'\n' | b'\r'))?;
        }
        Ok(())
    }

    pub fn version(&mut self) -> Result<(), Error> {
        // UTF-8's byte-order mark.
        self.skip(|byte| matches!(byte, 0xef | 0xbb | 0xbf))?;
        self.skip_comments()?;
        self.keyword("VER")?;
        if matches!(self.next()?, b"1.0" | b"1.1") { Ok(()) } else { Err(self.expected("version 1.0 or 1.1")) }
    }

    pub fn keyword(&mut self, keyword: &str) -> Result<(), Error> {
        if self.next()? == keyword.as_bytes() { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    pub fn name(&mut self) -> Result<&[u8], Error> {
        if matches!(self.next()?, b"" | b"{" | b"}") { Err(self.expected("a name")) } else { Ok(self.last()) }
    }

    /// The last word, as a count.
    #[inline(always)]
    pub fn as_count(&self) -> Result<u64, Error> {
        Some(self.last())
            .filter(|word| word.len() <= 19)
            .and_then(small)
            .ok_or_else(|| self.expected("a count or an index"))
    }

    /// Takes the next word in one pass if it is this sign and a few digits, between single spaces, as most are.
    #[inline(always)]
    fn short_number(&mut self, sign: &[u8]) -> Option<u64> {
        let ahead = self.buffer[self.at..].first_chunk::<12>()?.strip_prefix(b" ")?.strip_prefix(sign)?;
        let mut number = 0;
        let mut length = 0;
        while let digit @ b'0'..=b'9' = *ahead.get(length)? {
            (number, length) = (10 * number + u64::from(digit - b'0'), length + 1);
        }
        (length > 0 && ahead[length] == b' ').then(|| {
            (self.start, self.at) = (self.at + 1, self.at + 1 + sign.len() + length);
            number
        })
    }

    #[inline(always)]
    pub fn short_integer(&mut self) -> Option<i64> {
        self.short_number(b"").map(|number| number as i64).or_else(|| Some(-(self.short_number(b"-")? as i64)))
    }

    /// The same for a fraction whose parts have up to 38 digits, as those of a solver's doubles do.
    #[inline(always)]
    fn short_fraction(&mut self) -> Option<(i128, u128)> {
        let word = self.buffer[self.at..].strip_prefix(b" ")?;
        let (numerator, rest) = leading_natural(word.strip_prefix(b"-").unwrap_or(word))?;
        let (denominator, rest) = leading_natural(rest.strip_prefix(b"/")?)?;
        let numerator = if word[0] == b'-' { -(numerator as i128) } else { numerator as i128 };
        let end = (denominator > 0 && rest.first() == Some(&b' ')).then(|| self.buffer.len() - rest.len())?;
        (self.start, self.at) = (self.at + 1, end);
        Some((numerator, denominator))
    }

    #[inline(always)]
    pub fn count(&mut self) -> Result<u64, Error> {
        if let Some(number) = self.short_number(b"") {
            return Ok(number);
        }
        self.next()?;
        self.as_count()
    }

    #[inline(always)]
    pub fn index(&mut self, count: u64) -> Result<u64, Error> {
        let index = self.count()?;
        if index < count { Ok(index) } else { Err(self.expected(&format!("an index below {count}"))) }
    }

    #[inline(always)]
    pub fn fraction(&mut self) -> Result<(IBig, UBig), Error> {
        if let Some(number) = self.short_integer() {
            return Ok((number.into(), UBig::ONE));
        }
        if let Some((numerator, denominator)) = self.short_fraction() {
            return Ok((numerator.into(), denominator.into()));
        }
        let (numerator, denominator) = fraction(self.next()?).ok_or_else(|| self.no_number())?;
        let length = words(&numerator) + words(&denominator);
        if length > 4 {
            let allowed = self.guard.reserve(1, length).and_then(|()| self.guard.spend(length, length));
            allowed.map_err(|fault| self.stopped(&fault))?;
        }
        Ok((numerator, denominator))
    }

    pub fn number(&mut self) -> Result<RBig, Error> {
        self.fraction().map(|(numerator, denominator)| RBig::from_parts(numerator, denominator))
    }

    /// None if it is this infinity.
    pub fn number_or(&mut self, infinity: &[&[u8]]) -> Result<Option<RBig>, Error> {
        if infinity.contains(&self.next()?) {
            return Ok(None);
        }
        self.at = self.start;
        self.number().map(Some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_of_any_length_is_read_whole_and_any_stray_byte_is_refused() {
        let read = |word: &[u8]| {
            let (text, guard) = ([b"x ", word, b" followed by more"].concat(), Guard::new(&|_| true));
            let mut source = &text[..];
            let mut words = Words::new(&mut source, &guard);
            words.next().unwrap();
            words.number().ok().filter(|_| words.next() == Ok(b"followed"))
        };
        for length in 1..45 {
            let digits: String = "9876543210".chars().cycle().take(length).collect();
            for word in [digits.clone(), format!("-{digits}"), format!("-{digits}/7"), format!("11/{digits}")] {
                assert_eq!(read(word.as_bytes()), word.parse().ok(), "{word}");
            }
            for stray in (0..=255).filter(|byte| !b"0123456789/.eE".contains(byte)) {
                assert_eq!(read(&[digits.as_bytes(), &[stray], b"12345678/3"].concat()), None, "{digits} {stray}");
            }
        }
        assert_eq!(read(b"1/0"), None);
    }
}
