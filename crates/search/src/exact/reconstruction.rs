//! From a solution's digits in base `PRIME` to its fractions, over one denominator.

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use dashu_int::{IBig, UBig, fast_div::ConstDivisor};

use super::modular::PRIME;
use crate::watch::{Limit, Watch};

/// A residue passes for a fraction if that leaves this many bits of the modulus unexplained, which chance seldom does.
const MARGIN_BITS: usize = 44;
const DIGIT_BITS: usize = 61;

/// The least significant digit comes first. A digit may be of any size.
fn from_digits(digits: impl DoubleEndedIterator<Item = u128>) -> UBig {
    let mut words: Vec<u64> = Vec::new();
    for mut carry in digits.rev() {
        for word in &mut words {
            carry += u128::from(*word) * u128::from(PRIME);
            (*word, carry) = (carry as u64, carry >> 64);
        }
        while carry > 0 {
            words.push(carry as u64);
            carry >>= 64;
        }
    }
    UBig::from_words(&words)
}

/// The magnitudes of the small fraction with this residue. Euclid's algorithm meets it just before a huge quotient.
fn fraction(
    residue: UBig,
    modulus: &UBig,
    denominator_bits: usize,
    watch: &Watch<'_>,
) -> Result<Option<(UBig, UBig)>, Limit> {
    let (mut a, mut b) = (modulus.clone(), residue);
    let (mut s, mut t) = (UBig::ZERO, UBig::ONE);
    while !b.is_zero() && a.bit_len() - b.bit_len() <= MARGIN_BITS {
        if t.bit_len() > denominator_bits {
            return Ok(None);
        }
        // Lehmer's shortcut: the steps that the leading bits decide, whose quotients are all small.
        let shift = a.bit_len().saturating_sub(62);
        let [mut x, mut y] = [&a, &b].map(|number| i64::try_from(number >> shift).unwrap_or(0));
        let mut m = [1, 0, 0, 1];
        while y > 1 << 32 && x / y < 1 << 20 && (x + m[0]) / (y + m[2]) == (x + m[1]) / (y + m[3]) {
            let quotient = x / y;
            (x, y, m) = (y, x - quotient * y, [m[2], m[3], m[0] - quotient * m[2], m[1] - quotient * m[3]]);
        }
        if m[1] == 0 {
            let (quotient, remainder) = a.div_rem(&b);
            (a, b, s, t) = (b, remainder, t.clone(), s + quotient * t);
        } else {
            let m = m.map(i64::unsigned_abs);
            let distance = |u: UBig, v: UBig| if u > v { u - v } else { v - u };
            (a, b) = (distance(&a * m[0], &b * m[1]), distance(&a * m[2], &b * m[3]));
            (s, t) = (&s * m[0] + &t * m[1], &s * m[2] + &t * m[3]);
        }
        if shift > 1 << 14 {
            watch.poll()?;
        }
    }
    Ok((b.bit_len() + t.bit_len() + MARGIN_BITS < modulus.bit_len()).then_some((b, t)))
}

/// `digits[k][j]` is digit `k` of entry `j`, and `mixture` has those of a random sum of the entries. That sum has nearly
/// all of the common denominator, and with it the numerators need only half the digits. None if there are too few.
pub(super) fn reconstruct(
    digits: &[Vec<u64>],
    mixture: &[u128],
    denominator_bits: usize,
    watch: &Watch<'_>,
) -> Result<Option<(Vec<IBig>, UBig)>, Limit> {
    let power = |count| UBig::from(PRIME).pow(count);
    let modulus = power(digits.len());
    let Some((numerator, mut denominator)) =
        fraction(from_digits(mixture.iter().copied()) % &modulus, &modulus, denominator_bits, watch)?
    else {
        return Ok(None);
    };

    let count = digits.len().min(numerator.bit_len() / DIGIT_BITS + 3 + digits.len() / 16);
    let modulus = power(count);
    let divisor = ConstDivisor::new(modulus.clone());
    let half = &modulus >> 1;
    let mut numerators = Vec::<IBig>::new();
    let signed = |residue: UBig| if residue > half { IBig::from(residue) - &modulus } else { residue.into() };
    for j in 0..digits[0].len() {
        let residue = from_digits(digits[..count].iter().map(|digit| digit[j].into())) * &denominator % &divisor;
        let mut value = signed(residue.clone());
        if (&value).unsigned_abs().bit_len() + MARGIN_BITS >= modulus.bit_len() {
            let Some((_, factor)) = fraction(residue.clone(), &modulus, denominator_bits, watch)? else {
                return Ok(None);
            };
            numerators.iter_mut().for_each(|numerator| *numerator *= &factor);
            (value, denominator) = (signed(residue * &factor % &divisor), denominator * factor);
        }
        numerators.push(value);
        if count > 16 {
            watch.poll()?;
        }
    }
    Ok(Some((numerators, denominator)))
}
