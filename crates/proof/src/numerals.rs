//! Numbers as `viprchk` reads them: integers, and fractions in lowest terms. Each is written after a space.

use std::io::Write;

use dashu_base::{Gcd, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::vector::Vector;

/// Writes fractions that share a denominator.
pub(crate) struct Fractions<'a> {
    pub denominator: &'a UBig,
    /// The last factor that a long fraction was reduced by, and the text of what it left of the denominator.
    last: Option<(UBig, Vec<u8>)>,
}

impl<'a> Fractions<'a> {
    pub fn over(denominator: &'a UBig) -> Self {
        Self { denominator, last: None }
    }

    pub fn write(&mut self, text: &mut Vec<u8>, numerator: &IBig, is_negated: bool) {
        if numerator.is_zero() {
            return text.extend_from_slice(b" 0");
        }
        text.extend_from_slice(if numerator.is_negative() == is_negated { b" " } else { b" -" });
        let magnitude = numerator.unsigned_abs();
        if let (Ok(above), Ok(below)) = (u64::try_from(&magnitude), u64::try_from(self.denominator)) {
            let factor = above.gcd(below);
            write_digits(text, above / factor);
            if below != factor {
                text.push(b'/');
                write_digits(text, below / factor);
            }
            return;
        }
        let factor = (&magnitude).gcd(self.denominator);
        write_natural(text, &(magnitude / &factor));
        self.last.take_if(|(known, _)| *known != factor);
        let (_, suffix) = self.last.get_or_insert_with(|| {
            let mut suffix = Vec::new();
            write_denominator(&mut suffix, &(self.denominator / &factor));
            (factor, suffix)
        });
        text.extend_from_slice(suffix);
    }
}

fn write_natural(text: &mut Vec<u8>, number: &UBig) {
    match u64::try_from(number) {
        Ok(small) => write_digits(text, small),
        Err(_) => drop(write!(text, "{number}")),
    }
}

fn write_denominator(text: &mut Vec<u8>, denominator: &UBig) {
    if !denominator.is_one() {
        text.push(b'/');
        write_natural(text, denominator);
    }
}

/// With no space before it.
pub(crate) fn write_digits(text: &mut Vec<u8>, mut number: u64) {
    let start = text.len();
    while number > 0 || text.len() == start {
        text.push(b'0' + (number % 10) as u8);
        number /= 10;
    }
    text[start..].reverse();
}

pub(crate) fn write_index(text: &mut Vec<u8>, index: u64) {
    text.push(b' ');
    write_digits(text, index);
}

pub(crate) fn write_number(text: &mut Vec<u8>, number: &RBig, is_negated: bool) {
    let is_negative = !number.is_zero() && number.is_negative() != is_negated;
    text.extend_from_slice(if is_negative { b" -" } else { b" " });
    write_natural(text, &number.numerator().unsigned_abs());
    write_denominator(text, number.denominator());
}

pub(crate) fn write_vector(text: &mut Vec<u8>, vector: &Vector, is_negated: bool) {
    let mut fractions = Fractions::over(vector.denominator());
    write_index(text, vector.entries().len() as u64);
    for (index, numerator) in vector.entries() {
        write_index(text, (*index).into());
        fractions.write(text, numerator, is_negated);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_of_any_length_are_in_lowest_terms() {
        for power in [0, 3, 30] {
            let (denominator, mut text) = (UBig::from(10u8).pow(power), Vec::new());
            let numerators = [0, -25, 7, 7, 1000].map(IBig::from);
            let mut fractions = Fractions::over(&denominator);
            numerators.iter().for_each(|numerator| fractions.write(&mut text, numerator, true));
            let expected =
                numerators.map(|numerator| format!(" {}", RBig::from_parts(-numerator, denominator.clone())));
            assert_eq!(String::from_utf8(text).unwrap(), expected.concat());
        }
    }
}
