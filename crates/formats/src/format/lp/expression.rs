//! Sums of terms. The only nesting is one level of square brackets.

use optverify_decimal::{Decimal, SAFE_DIGITS};

use super::parser::Parser;
use crate::{
    model::{Doubt, Total, Written},
    text::Problem,
};

/// The objective is the builder's first row.
pub(super) const OBJECTIVE: u32 = 0;

const MAX_PLAIN_DIGITS: usize = 300;

/// Of all that a number can hold, only `e` and `E` have this bit.
#[inline(always)]
fn has_exponent(number: &str) -> bool {
    number.bytes().fold(0, |all, byte| all | byte) & 0x40 != 0
}

impl<'a> Parser<'a> {
    /// Adds the terms to a row, and gives the sum of the constants among them, unless that is zero.
    pub fn expression(&mut self, row: u32) -> Result<Option<Decimal>, Problem> {
        let mut constant = Decimal::default();
        let mut is_first = true;
        let plain_length = if self.model.doubts.digits.is_counting { SAFE_DIGITS } else { MAX_PLAIN_DIGITS };
        loop {
            let sign = match self.scanner.sign() {
                Some(sign) => sign,
                None if is_first
                    && !self.ends_section()
                    && !matches!(self.scanner.peek(), Some(b'<' | b'>' | b'=')) =>
                {
                    1.0
                }
                None => return Ok(Some(constant).filter(|constant| !constant.digits.is_zero())),
            };
            is_first = false;
            if self.scanner.peek() == Some(b'[') {
                self.products(row, sign)?;
                continue;
            }
            match self.term(false)? {
                (Some(number), None) if row == OBJECTIVE => self.lone_numbers.push((number, sign)),
                (Some(word), None) if !self.allows_numeric_names => {
                    constant = constant + Written { value: sign * self.finite(word)?, word }.exact();
                }
                // Such a number is surely finite and needs no closer look, so it can wait.
                (Some(number), Some(name)) if number.len() <= plain_length && !has_exponent(number) => {
                    self.terms.add(&mut self.model, row, (sign, number), name)
                }
                (number, name) => {
                    let (coefficient, name) = self.resolve(number, name)?;
                    self.terms.add(&mut self.model, row, (sign * coefficient, ""), name);
                }
            }
            if matches!(self.scanner.peek(), Some(b'^' | b'*')) {
                return Err(self
                    .scanner
                    .text
                    .problem(self.scanner.rest(), "a quadratic term must stand in square brackets"));
            }
        }
    }

    /// A number, a name, or both.
    #[inline(always)]
    fn term(&mut self, is_factor: bool) -> Result<(Option<&'a str>, Option<&'a str>), Problem> {
        let length = self.scanner.number_length();
        if length == 0 || (self.allows_numeric_names && self.scanner.name_length(is_factor) > length) {
            return Ok((None, Some(self.scanner.name(is_factor)?)));
        }
        let number = self.scanner.advance(length);
        let is_times = self.scanner.peek() == Some(b'*')
            && !(self.allows_numeric_names && (is_factor || self.scanner.name_length(false) > 1));
        if is_times {
            self.scanner.advance(1);
        }
        let length = self.scanner.name_length(is_factor);
        if length == 0 || self.ends_section() {
            return if is_times { Err(self.scanner.expected("a variable")) } else { Ok((Some(number), None)) };
        }
        self.has_numeric_name |=
            matches!(self.scanner.peek(), Some(b'0'..=b'9' | b'.')) && self.scanner.number_length() > 0;
        Ok((Some(number), Some(self.scanner.advance(length))))
    }

    /// A term's coefficient and name. A number alone is a name.
    #[inline(always)]
    fn resolve(&mut self, number: Option<&'a str>, name: Option<&'a str>) -> Result<(f64, &'a str), Problem> {
        let coefficient = number.filter(|_| name.is_some()).map_or(Ok(1.0), |number| self.finite(number))?;
        Ok((coefficient, name.or(number).unwrap_or_default()))
    }

    /// `[ 2 x ^ 2 + x * y ]`, perhaps with a divisor.
    fn products(&mut self, row: u32, sign: f64) -> Result<(), Problem> {
        let bracket = self.scanner.advance(1);
        let mut terms = Vec::new();
        while !self.scanner.accept("]") {
            let sign = self
                .scanner
                .sign()
                .or(terms.is_empty().then_some(1.0))
                .ok_or_else(|| self.scanner.expected("`+`, `-` or `]`"))?;
            let (number, name) = self.term(true)?;
            let (coefficient, first) = self.resolve(number, name)?;
            let first = self.column(first);
            // CPLEX and HiGHS let the star go.
            let second = if self.scanner.accept("*") || self.scanner.name_length(true) > 0 {
                let name = self.scanner.name(true)?;
                self.column(name)
            } else {
                let before = self.scanner;
                if !(self.scanner.accept("^") && self.scanner.number()? == 2.0) {
                    return Err(before.expected("`^ 2` or `*` and a variable"));
                }
                first
            };
            terms.push(((first, second), sign * coefficient));
        }
        let before = self.scanner;
        let divisor = self.scanner.accept("/").then(|| self.scanner.number()).transpose()?;
        match divisor {
            Some(2.0) => {}
            Some(_) => return Err(before.text.problem(before.rest(), "a quadratic part can be divided only by 2")),
            None if row == OBJECTIVE => self.model.doubts.add(Doubt::UnhalvedObjective, bracket),
            None => {}
        }
        for (columns, value) in terms {
            let total = if divisor.is_some() { Total::HalfOf(sign * value) } else { Total::Whole(sign * value) };
            self.model.add_product((row != OBJECTIVE).then_some(row), columns, total);
        }
        Ok(())
    }
}
