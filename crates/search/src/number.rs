//! Between exact numbers and the doubles that guide the search.

use dashu_base::{BitTest, Gcd, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{Fault, Fraction, Vector, lcm};

/// Close to the quotient, however large its two parts are.
pub fn ratio(numerator: &IBig, denominator: &UBig) -> f64 {
    if let (Ok(above), Ok(below)) = (i64::try_from(numerator), u64::try_from(denominator)) {
        return above as f64 / below as f64;
    }
    let leading = |number: &UBig| {
        let dropped = number.bit_len().saturating_sub(64);
        (u64::try_from(number >> dropped).unwrap_or(0) as f64, dropped as i32)
    };
    let (above, up) = leading(&numerator.unsigned_abs());
    let (below, down) = leading(denominator);
    let sign = if numerator.is_negative() { -1.0 } else { 1.0 };
    let half = ((up - down) / 2).clamp(-1000, 1000);
    sign * above / below * 2f64.powi(half) * 2f64.powi(up - down - half)
}

pub(crate) fn approximate(number: &RBig) -> f64 {
    ratio(number.numerator(), number.denominator())
}

pub(crate) fn approximate_fraction(number: &Fraction) -> f64 {
    ratio(&number.numerator, number.denominator())
}

/// A vector's entry at an index.
pub(crate) fn approximate_entry(vector: &Vector, index: u32) -> f64 {
    vector.numerator(index).map_or(0.0, |numerator| ratio(numerator, vector.denominator()))
}

pub(crate) fn approximate_terms(vector: &Vector) -> impl Iterator<Item = (usize, f64)> {
    vector.entries().iter().map(|(index, numerator)| (*index as usize, ratio(numerator, vector.denominator())))
}

/// The greatest number of which each entry is a whole multiple. None if there is no entry.
pub(crate) fn common_step(vector: &Vector) -> Option<RBig> {
    let divisor = vector.entries().iter().map(|(_, value)| value.unsigned_abs()).reduce(|a, b| a.gcd(b))?;
    Some(RBig::from_parts(divisor.into(), vector.denominator().clone()))
}

/// The sum of these multiples of vectors.
pub(crate) fn combination<'a>(parts: impl IntoIterator<Item = (&'a RBig, &'a Vector)>) -> Result<Vector, Fault> {
    let parts = Vec::from_iter(parts);
    let mut common = UBig::ONE;
    let mut entries = Vec::<(u32, IBig)>::new();
    parts.iter().try_for_each(|(weight, vector)| lcm(&mut common, &(weight.denominator() * vector.denominator())))?;
    for (weight, vector) in parts {
        let factor = weight.numerator() * (&common / (weight.denominator() * vector.denominator()));
        entries.extend(vector.entries().iter().map(|(index, numerator)| (*index, numerator * &factor)));
    }
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|entry, kept| {
        let is_same = entry.0 == kept.0;
        if is_same {
            kept.1 += &entry.1;
        }
        is_same
    });
    Vector::new(entries, common)
}

/// The nearest integer, and 0 for what is not finite.
pub(crate) fn whole(value: f64) -> IBig {
    if value.abs() < 1e18 { (value.round() as i64).into() } else { IBig::try_from(value).unwrap_or_default() }
}

/// Rounds numbers to a power of ten. Decimals are short in a certificate, and often the very multipliers that are meant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    decimals: i32,
    factor: f64,
}

impl Grid {
    /// It keeps this many digits of the largest value.
    pub fn new(values: impl Iterator<Item = f64>, digits: i32) -> Self {
        let largest = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let decimals =
            if largest > 0.0 { digits.saturating_sub(largest.log10().ceil() as i32).clamp(0, 300) } else { 0 };
        Self { decimals, factor: 10f64.powi(decimals) }
    }

    pub fn denominator(self) -> UBig {
        UBig::from(10u8).pow(self.decimals as usize)
    }

    /// The value times the denominator.
    pub fn scaled(self, value: f64) -> f64 {
        value * self.factor
    }
}
