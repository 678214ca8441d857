//! Exact arithmetic on doubles, which every rule calls.
//!
//! A comparison passes through up to three stages, and each answers only when it is certain:
//!
//! 1. [`Rough`]: plain `f64`, with a rigorous bound on its error.
//! 2. [`Sum`]: the exact sum of products in a fixed-point accumulator, with no allocation.
//! 3. [`Exact`]: big numbers.

mod number;
mod products;
mod range;
mod sum;

pub(crate) use number::Exact;
pub(crate) use products::{Product, Products, Rough};
pub(crate) use range::{Allowance, Measurement, Miss, RESOLUTION, Range};
pub(crate) use sum::Sum;

/// `(m, e)` with `value = m * 2^e` and `|m| < 2^53`, for a finite value.
#[inline(always)]
fn decompose(value: f64) -> (i64, i32) {
    let bits = value.to_bits() as i64;
    // Taking all but 1 off the exponent field leaves the implicit bit, which subnormals lack. This needs no branch.
    let biased = (bits >> 52 & 0x7ff).max(1);
    let magnitude = (bits & i64::MAX) - ((biased - 1) << 52);
    let sign = bits >> 63;
    ((magnitude ^ sign) - sign, biased as i32 - 1075)
}

/// `value * 2^exponent`, for a value of magnitude between 2^-130 and 2^130.
fn times_power_of_two(value: f64, exponent: i64) -> f64 {
    let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
    let exponent = exponent.clamp(-1600, 1600);
    // The first product is exact, so only the second rounds.
    value * power(exponent / 2) * power(exponent - exponent / 2)
}

/// The smallest positive double, which stands in for nonzero figures that are smaller still.
const SMALLEST: f64 = 5e-324;
