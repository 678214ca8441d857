//! Arithmetic modulo one prime. Matrices are kept in Montgomery's form, so their product with a plain vector is plain.

use dashu_base::{Signed, UnsignedAbs};
use dashu_int::IBig;
use optverify_sparse::Field;

pub(super) const PRIME: u64 = (1 << 62) - 57;
/// `1 / PRIME` modulo `2^128`, by Newton's iteration.
pub(super) const INVERSE: u128 = {
    let mut inverse = 1u128;
    let mut round = 0;
    while round < 7 {
        inverse = inverse.wrapping_mul(2u128.wrapping_sub((PRIME as u128).wrapping_mul(inverse)));
        round += 1;
    }
    inverse
};
/// `2^128` modulo the prime.
const SQUARE: u64 = ((u128::MAX % PRIME as u128 + 1) % PRIME as u128) as u64;

/// `value / 2^64` modulo the prime, for a value below `2^64` times it.
#[inline(always)]
fn reduce(value: u128) -> u64 {
    let multiple = ((u128::from((value as u64).wrapping_mul(INVERSE as u64)) * u128::from(PRIME)) >> 64) as u64;
    let (difference, is_negative) = ((value >> 64) as u64).overflowing_sub(multiple);
    difference.wrapping_add(if is_negative { PRIME } else { 0 })
}

/// Of a value below `2^120` in magnitude.
#[inline(always)]
pub(super) fn small_residue(value: i128) -> u64 {
    Modular.product(&reduce((value + (i128::from(PRIME) << 60)) as u128), &SQUARE)
}

pub(super) fn residue(value: &IBig) -> u64 {
    let magnitude =
        i64::try_from(value).map_or_else(|_| value.unsigned_abs() % PRIME, |small| small.unsigned_abs() % PRIME);
    if value.is_negative() && magnitude != 0 { PRIME - magnitude } else { magnitude }
}

/// As an entry of a matrix.
pub(crate) fn entry(value: &IBig) -> u64 {
    Modular.product(&residue(value), &SQUARE)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Modular;

impl Field for Modular {
    type Value = u64;

    #[inline(always)]
    fn is_zero(&self, value: &u64) -> bool {
        *value == 0
    }

    #[inline(always)]
    fn product(&self, a: &u64, b: &u64) -> u64 {
        reduce(u128::from(*a) * u128::from(*b))
    }

    #[inline(always)]
    fn less_product(&self, a: &u64, b: &u64, c: &u64) -> u64 {
        let (difference, is_negative) = a.overflowing_sub(self.product(b, c));
        difference.wrapping_add(if is_negative { PRIME } else { 0 })
    }

    /// By Fermat's theorem.
    fn inverse(&self, value: &u64) -> u64 {
        let one = reduce(SQUARE.into());
        if *value == one || *value == PRIME - one {
            return *value;
        }
        (0..62).rev().fold(one, |power, bit| {
            let square = self.product(&power, &power);
            if (PRIME - 2) >> bit & 1 == 1 { self.product(&square, value) } else { square }
        })
    }
}
