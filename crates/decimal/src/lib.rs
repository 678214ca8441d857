//! The decimal that each double of a model stands for, and exact arithmetic on such numbers. Readers add with it, and
//! proofs are about it, so the two cannot disagree.
//!
//! Shared by optverify's own crates, and not a stable interface.

use std::{
    fmt,
    iter::Sum,
    ops::{Add, Mul, Neg},
};

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// From here on, not every integer is a double.
const TWO_TO_53: f64 = 9_007_199_254_740_992.0;
/// Every decimal of this many digits reads back from its double, unless it is subnormal.
pub const SAFE_DIGITS: usize = 15;
/// No double needs more digits, or a larger exponent, to be written out in full.
const MAX_DIGITS: usize = 1200;

/// `digits / 10^places`.
#[derive(Clone, Debug, Default)]
pub struct Decimal {
    pub digits: IBig,
    pub places: usize,
}

pub fn ten_to(power: usize) -> UBig {
    10u64.checked_pow(power as u32).map_or_else(|| UBig::from(10u8).pow(power), UBig::from)
}

impl Decimal {
    /// The shortest decimal that reads back as this finite double, which is what its author typed. From 2^53 on, a
    /// double that needs over 15 digits stands for itself.
    pub fn of(value: f64) -> Self {
        if value.fract() == 0.0 && value.abs() < TWO_TO_53 {
            return Self { digits: (value as i64).into(), places: 0 };
        }
        let shortest = format!("{value:e}");
        let digits = shortest.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count();
        if value.abs() >= TWO_TO_53 && digits > SAFE_DIGITS {
            return Self { digits: IBig::try_from(value).expect("it is finite and whole"), places: 0 };
        }
        Self::parse(&shortest).expect("it is finite")
    }

    /// From text such as `-1.5e3`. None for anything else, and for what is far longer than any double.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all = || whole.bytes().chain(fraction.bytes());
        let count = whole.len() + fraction.len();
        let exponent = exponent.parse::<isize>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_DIGITS)?;
        if !(1..=MAX_DIGITS).contains(&count) || !all().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let magnitude: IBig = match count {
            ..=19 => all().fold(0u64, |number, digit| 10 * number + u64::from(digit - b'0')).into(),
            _ => [whole, fraction].concat().parse().ok()?,
        };
        let digits = if mantissa.starts_with('-') { -magnitude } else { magnitude };
        Some(match usize::try_from(fraction.len() as isize - exponent) {
            Ok(places) => Self { digits, places },
            Err(_) => Self { digits: digits * ten_to(exponent as usize - fraction.len()), places: 0 },
        })
    }

    /// The nearest double, which is infinite beyond the largest.
    pub fn nearest(&self) -> f64 {
        format!("{}e-{}", self.digits, self.places).parse().expect("it is spelled as a double is")
    }

    /// Whether this double stands for it.
    pub fn is(&self, value: f64) -> bool {
        value.is_finite() && *self == Self::of(value)
    }

    /// None beyond the range of a double. One that is far longer than any double is rounded to the nearest.
    pub fn bounded(self) -> Option<Self> {
        if self.places <= MAX_DIGITS && self.digits.as_sign_words().1.len() <= 8 {
            return Some(self);
        }
        Some(self.nearest()).filter(|value| value.is_finite()).map(Self::of)
    }

    /// Exact if the quotient has a short decimal, and else to far more places than a double. None if it is not finite.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let extra = 40 + 20 * divisor.digits.as_sign_words().1.len();
        let digits =
            (!divisor.digits.is_zero()).then(|| &self.digits * ten_to(divisor.places + extra) / &divisor.digits)?;
        let mut quotient = Self { digits, places: self.places + extra };
        while quotient.places > 0 && &quotient.digits % 10 == 0 {
            quotient = Self { digits: quotient.digits / 10, places: quotient.places - 1 };
        }
        quotient.bounded()
    }

    pub fn to_ratio(&self) -> RBig {
        RBig::from_parts(self.digits.clone(), ten_to(self.places))
    }

    /// Its digits with this many places, which are no fewer than its own.
    pub fn digits_at(&self, places: usize) -> IBig {
        if places == self.places { self.digits.clone() } else { &self.digits * ten_to(places - self.places) }
    }
}

/// The double nearest to a fraction such as `-7/3`.
pub fn nearest_fraction(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(above.strip_prefix(['+', '-']).unwrap_or(above)) || !is_digits(below) {
        return None;
    }
    let below = below.parse::<UBig>().ok().filter(|below| !below.is_zero())?;
    Some(dashu_ratio::Relaxed::from_parts(above.parse().ok()?, below).to_f64().value())
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        let places = self.places.max(other.places);
        self.digits_at(places) == other.digits_at(places)
    }
}

impl Add for Decimal {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let places = self.places.max(other.places);
        Self { digits: self.digits_at(places) + other.digits_at(places), places }
    }
}

impl Mul for Decimal {
    type Output = Self;

    #[allow(clippy::suspicious_arithmetic_impl, reason = "the exponents of a product add up")]
    fn mul(self, other: Self) -> Self {
        Self { digits: self.digits * other.digits, places: self.places + other.places }
    }
}

impl Neg for Decimal {
    type Output = Self;

    fn neg(self) -> Self {
        Self { digits: -self.digits, ..self }
    }
}

impl Sum for Decimal {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

/// In full, with no exponent.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signed = self.digits.to_string();
        let (sign, digits) = signed.split_at(usize::from(signed.starts_with('-')));
        let padded = "0".repeat((self.places + 1).saturating_sub(digits.len())) + digits;
        let (whole, fraction) = padded.split_at(padded.len() - self.places);
        match fraction.trim_end_matches('0') {
            "" => write!(f, "{sign}{whole}"),
            fraction => write!(f, "{sign}{whole}.{fraction}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_is_the_decimal_that_was_typed_or_else_a_large_integer() {
        let cases = [
            (0.1, "0.1"),
            (-2.5e-7, "-0.00000025"),
            (1e23, "100000000000000000000000"),
            (0.30000000000000004, "0.30000000000000004"),
            (-0.0, "0"),
            (2f64.powi(60), "1152921504606846976"),
            (1.23456789012345e20, "123456789012345000000"),
        ];
        for (value, text) in cases {
            assert_eq!((Decimal::of(value).to_string().as_str(), Decimal::of(value).nearest()), (text, value));
        }
        assert_eq!(Decimal::of(5e-324).to_ratio() * ten_to(324), RBig::from(5));
    }

    #[test]
    fn sums_are_rounded_once_and_lost_digits_are_known() {
        let sum = |terms: &[f64]| terms.iter().copied().map(Decimal::of).sum::<Decimal>();
        assert!(sum(&[0.7, 0.1]).is(0.8) && sum(&[1e16, 1.0, -1e16]).is(1.0));
        assert!(!sum(&[1e16, 1.0]).is(sum(&[1e16, 1.0]).nearest()));
        for (text, is_kept) in
            [("9007199254740993", false), ("0.10000000000000001", false), ("+.100000000000000000e1", true)]
        {
            assert_eq!(Decimal::parse(text).unwrap().is(text.parse().unwrap()), is_kept, "{text}");
        }
        assert!(["", ".", "1e", "inf", "1_0", "1e99999"].iter().all(|text| Decimal::parse(text).is_none()));
    }

    #[test]
    fn a_fraction_is_rounded_once() {
        assert_eq!(
            ["1/3", "-7/2", "12", "1/0", "1/2/3", "1.5/2"].map(nearest_fraction),
            [Some(1.0 / 3.0), Some(-3.5), Some(12.0), None, None, None]
        );
        assert_eq!(nearest_fraction(&format!("1{0}/3{0}", "0".repeat(400))), Some(1.0 / 3.0));
    }
}
