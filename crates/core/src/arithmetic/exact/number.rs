//! Binary fractions of any size: closed under the sums and products of doubles.

use std::{
    cmp::Ordering,
    iter,
    ops::{Add, Mul, Neg, Sub},
};

use dashu_base::{Abs, BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{SMALLEST, decompose, times_power_of_two};

/// `mantissa * 2^exponent`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exact {
    mantissa: IBig,
    exponent: i64,
}

impl Exact {
    pub(super) fn new(mantissa: IBig, exponent: i64) -> Self {
        match mantissa.trailing_zeros() {
            Some(zeros) => Self { mantissa: mantissa >> zeros, exponent: exponent + zeros as i64 },
            None => Self::default(),
        }
    }

    /// The number itself if it is a short binary fraction, and else within one part in `2^256` of it.
    pub fn near(number: &RBig) -> Self {
        let shift = (256 + number.denominator().bit_len()).saturating_sub(number.numerator().bit_len());
        Self::new((number.numerator() << shift) / number.denominator(), -(shift as i64))
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub fn is_positive(&self) -> bool {
        self.mantissa > IBig::ZERO
    }

    pub fn is_negative(&self) -> bool {
        self.mantissa < IBig::ZERO
    }

    pub fn abs(&self) -> Self {
        Self { mantissa: (&self.mantissa).abs(), exponent: self.exponent }
    }

    /// The nearest double, ties to even; except that only zero gives zero, so the sign survives.
    pub fn to_f64(&self) -> f64 {
        if self.is_zero() {
            return 0.0;
        }
        let magnitude = (&self.mantissa).unsigned_abs();
        let dropped = (magnitude.bit_len() as i64 - 53).max(-1074 - self.exponent).max(0) as usize;
        let mut kept = u64::try_from(&magnitude >> dropped).unwrap_or(0);
        let half_or_more = dropped > 0 && magnitude.bit(dropped - 1);
        if half_or_more && (kept % 2 == 1 || magnitude.trailing_zeros() != Some(dropped - 1)) {
            kept += 1;
        }
        let rounded = times_power_of_two(kept as f64, self.exponent + dropped as i64).max(SMALLEST);
        if self.is_negative() { -rounded } else { rounded }
    }

    /// `self / divisor` as a double, whatever the size of the two. Zero if the divisor is.
    pub fn over(&self, divisor: &Self) -> f64 {
        self.approximate_quotient(divisor).to_f64()
    }

    /// To 127 bits or more. For figures, never for decisions.
    pub fn approximate_quotient(&self, divisor: &Self) -> Self {
        if divisor.is_zero() {
            return Self::default();
        }
        let shift = (divisor.mantissa.bit_len() + 129).saturating_sub(self.mantissa.bit_len());
        let quotient = (&self.mantissa << shift) / &divisor.mantissa;
        Self::new(quotient, self.exponent - shift as i64 - divisor.exponent)
    }

    /// The square root of the magnitude, to 128 bits or more. For figures, never for decisions.
    pub fn approximate_sqrt(&self) -> Self {
        let shift = 256 + self.exponent.rem_euclid(2);
        Self::new(((&self.mantissa).unsigned_abs() << shift as usize).sqrt().into(), (self.exponent - shift) / 2)
    }

    pub fn to_rational(&self) -> RBig {
        let up = self.exponent.max(0) as usize;
        let down = (-self.exponent).max(0) as usize;
        RBig::from_parts(&self.mantissa << up, UBig::ONE << down)
    }

    fn combine(&self, other: &Self, operation: impl Fn(IBig, IBig) -> IBig) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let aligned = |number: &Self| &number.mantissa << (number.exponent - exponent) as usize;
        Self { mantissa: operation(aligned(self), aligned(other)), exponent }
    }
}

/// The value must be finite, which form validation ensures.
impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        debug_assert!(value.is_finite());
        let (mantissa, exponent) = decompose(value);
        Self::new(mantissa.into(), exponent.into())
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$left:ident, $right:ident| $body:expr) => {
        impl $trait<&Exact> for &Exact {
            type Output = Exact;
            fn $method(self, $right: &Exact) -> Exact {
                let $left = self;
                $body
            }
        }
        impl $trait<&Exact> for Exact {
            type Output = Exact;
            fn $method(self, other: &Exact) -> Exact {
                (&self).$method(other)
            }
        }
        impl<T: Into<Exact>> $trait<T> for &Exact {
            type Output = Exact;
            fn $method(self, other: T) -> Exact {
                self.$method(&other.into())
            }
        }
        impl<T: Into<Exact>> $trait<T> for Exact {
            type Output = Exact;
            fn $method(self, other: T) -> Exact {
                (&self).$method(&other.into())
            }
        }
    };
}

operator!(Add, add, |a, b| a.combine(b, |a, b| a + b));
operator!(Sub, sub, |a, b| a.combine(b, |a, b| a - b));
operator!(Mul, mul, |a, b| Exact { mantissa: &a.mantissa * &b.mantissa, exponent: a.exponent + b.exponent });

impl Neg for Exact {
    type Output = Self;
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, exponent: self.exponent }
    }
}

impl iter::Sum for Exact {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), |total, term| total + term)
    }
}

impl Ord for Exact {
    fn cmp(&self, other: &Self) -> Ordering {
        (self - other).mantissa.cmp(&IBig::ZERO)
    }
}

impl PartialOrd for Exact {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Exact {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Exact {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_as_the_hardware_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut double = || iter::repeat_with(|| f64::from_bits(random.u64(..))).find(|v| v.is_finite()).unwrap();
        for _ in 0..20_000 {
            let (a, b) = (double(), double());
            let near = a * -0.75;
            assert_eq!((Exact::from(a) + near).to_f64(), a + near);
            if a * b != 0.0 {
                assert_eq!((Exact::from(a) * b).to_f64(), a * b);
            }
            if a / b != 0.0 {
                assert_eq!(Exact::from(a).over(&b.into()), a / b);
            }
            assert_eq!(Exact::from(a).approximate_sqrt().to_f64(), a.abs().sqrt());
        }
    }

    #[test]
    fn a_tiny_number_keeps_its_sign() {
        assert_eq!((Exact::from(-1e-200) * 1e-200).to_f64(), -SMALLEST);
    }
}
