//! Numbers that need not share a denominator, so that the independent parts of a solution stay as short as each is.

use std::{cmp::Ordering, rc::Rc};

use dashu_base::{BitTest, DivRem, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{
    fault::{Fault, MAX_BITS},
    guard::{Guard, words},
    vector::{Vector, over_one_denominator},
};

static ONE: UBig = UBig::ONE;

/// It need not be in lowest terms. Those that have the same denominator can hold it once.
#[derive(Clone, Debug, Default)]
pub struct Fraction {
    pub numerator: IBig,
    /// Positive. None is 1.
    denominator: Option<Rc<UBig>>,
}

impl From<IBig> for Fraction {
    fn from(numerator: IBig) -> Self {
        Self { numerator, denominator: None }
    }
}

impl From<&RBig> for Fraction {
    fn from(number: &RBig) -> Self {
        Self::from(number.numerator().clone()).over(number.denominator())
    }
}

impl Fraction {
    pub fn denominator(&self) -> &UBig {
        self.denominator.as_deref().unwrap_or(&ONE)
    }

    /// Divides it by a number that is not zero.
    #[must_use]
    pub fn over(self, divisor: &UBig) -> Self {
        assert!(!divisor.is_zero(), "a denominator is positive");
        if divisor.is_one() {
            return self;
        }
        Self { denominator: Some(Rc::new(self.denominator() * divisor)), numerator: self.numerator }
    }

    /// Another number with this denominator.
    #[must_use]
    pub fn with_numerator(&self, numerator: IBig) -> Self {
        Self { denominator: self.denominator.clone().filter(|_| !numerator.is_zero()), numerator }
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn to_ratio(&self) -> RBig {
        match &self.denominator {
            Some(denominator) => RBig::from_parts(self.numerator.clone(), UBig::clone(denominator)),
            None => self.numerator.clone().into(),
        }
    }

    /// How it compares with `factor` times `other`.
    pub fn compare(&self, other: &RBig, factor: &UBig) -> Ordering {
        if other.is_zero() {
            return self.numerator.cmp(&IBig::ZERO);
        }
        (&self.numerator * other.denominator()).cmp(&(other.numerator() * factor * self.denominator()))
    }

    /// The machine words of its numerator, and its share of those of its denominator.
    pub fn words(&self) -> u64 {
        words(&self.numerator) + self.denominator.as_ref().map_or(0, |own| words(&**own) / Rc::strong_count(own) as u64)
    }

    /// Over the least common denominator.
    pub(crate) fn plus(self, other: Self, guard: &Guard<'_>) -> Result<Self, Fault> {
        if self.denominator == other.denominator {
            return Ok(Self { numerator: self.numerator + other.numerator, denominator: self.denominator });
        }
        let (long, short) = if self.denominator > other.denominator { (self, other) } else { (other, self) };
        guard.spend(words(long.denominator()), words(short.denominator()) + words(&short.numerator))?;
        if short.denominator.is_none() {
            return Ok(Self { numerator: short.numerator * long.denominator() + &long.numerator, ..long });
        }
        let (quotient, remainder) = long.denominator().div_rem(short.denominator());
        if remainder.is_zero() {
            return Ok(Self { numerator: long.numerator + short.numerator * quotient, denominator: long.denominator });
        }
        let shared = short.denominator().gcd(remainder);
        let lacking = short.denominator() / &shared;
        let numerator = &long.numerator * &lacking + short.numerator * (long.denominator() / shared);
        let sum = long.with_numerator(numerator).over(&lacking);
        if sum.denominator().bit_len() > MAX_BITS { Err(Fault::TooLarge) } else { Ok(sum) }
    }

    /// The sum of these products.
    pub fn combination<'a>(terms: impl IntoIterator<Item = (&'a IBig, &'a Self)>) -> Result<Self, Fault> {
        Self::guarded_combination(terms, &Guard::new(&|_| true))
    }

    /// Those with one denominator are added first, and then neighbours by size, which keeps the long products few.
    pub(crate) fn guarded_combination<'a>(
        terms: impl IntoIterator<Item = (&'a IBig, &'a Self)>,
        guard: &Guard<'_>,
    ) -> Result<Self, Fault> {
        let mut whole = IBig::ZERO;
        let mut first = Self::default();
        let mut others = Vec::<Self>::new();
        for (factor, term) in terms.into_iter().filter(|(_, term)| !term.is_zero()) {
            guard.spend(words(factor), words(&term.numerator))?;
            let product = factor * &term.numerator;
            if term.denominator.is_none() {
                whole += product;
            } else if first.is_zero() {
                first = term.with_numerator(product);
            } else if first.denominator == term.denominator {
                first.numerator += product;
            } else {
                others.push(std::mem::replace(&mut first, term.with_numerator(product)));
            }
        }
        if !others.is_empty() {
            others.push(first);
            first = Self::total(others, guard)?;
        }
        match (first.is_zero(), whole.is_zero()) {
            (true, _) => Ok(whole.into()),
            (_, true) => Ok(first),
            _ => first.plus(whole.into(), guard),
        }
    }

    fn total(mut terms: Vec<Self>, guard: &Guard<'_>) -> Result<Self, Fault> {
        terms.sort_unstable_by(|a, b| a.denominator.cmp(&b.denominator));
        terms.dedup_by(|term, kept| {
            let is_alike = term.denominator == kept.denominator;
            if is_alike {
                kept.numerator += &term.numerator;
            }
            is_alike
        });
        terms.retain(|term| !term.is_zero());
        while terms.len() > 1 {
            let mut rest = std::mem::take(&mut terms).into_iter();
            while let Some(term) = rest.next() {
                terms.push(match rest.next() {
                    Some(next) => term.plus(next, guard)?,
                    None => term,
                });
            }
        }
        Ok(terms.pop().unwrap_or_default())
    }
}

/// A value for each variable: a point, or a ray.
#[derive(Clone, Debug, Default)]
pub struct Values(pub Vec<Fraction>);

impl Values {
    /// The vector fits this length.
    pub fn of(vector: &Vector, length: usize) -> Self {
        let unit = Fraction::from(IBig::ONE).over(vector.denominator());
        let mut all = vec![Fraction::default(); length];
        for (index, numerator) in vector.entries() {
            all[*index as usize] = unit.with_numerator(numerator.clone());
        }
        Self(all)
    }

    pub fn nonzeros(&self) -> impl Iterator<Item = (u32, &Fraction)> {
        (0..).zip(&self.0).filter(|(_, value)| !value.is_zero())
    }

    pub fn words(&self) -> u64 {
        self.0.iter().map(Fraction::words).sum()
    }

    /// The products of a vector's numerators with them.
    pub fn terms<'a>(&'a self, vector: &'a Vector) -> impl Iterator<Item = (&'a IBig, &'a Fraction)> {
        vector.entries().iter().map(|(index, numerator)| (numerator, &self.0[*index as usize]))
    }

    /// Some of them, over one denominator.
    pub fn part(&self, indices: impl Iterator<Item = u32>) -> Result<Vector, Fault> {
        self.guarded_part(indices, &Guard::new(&|_| true))
    }

    pub(crate) fn guarded_part(&self, indices: impl Iterator<Item = u32>, guard: &Guard<'_>) -> Result<Vector, Fault> {
        let entry = |index: u32| (index, &self.0[index as usize]);
        let parts = |(index, value): (u32, &Fraction)| (index, value.numerator.clone(), value.denominator().clone());
        let (entries, denominator) = over_one_denominator(indices.map(entry).map(parts).collect(), guard)?;
        Vector::new(entries, denominator)
    }

    /// The value of a linear function.
    pub fn value_of(&self, vector: &Vector) -> Result<RBig, Fault> {
        Ok(Fraction::combination(self.terms(vector))?.over(vector.denominator()).to_ratio())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_combination_is_that_of_the_ratios() {
        let long = UBig::from(7u8).pow(90);
        let denominators = [UBig::ONE, 6u8.into(), 4u8.into(), long.clone(), &long * 15u8, 6u8.into(), long + 2u8];
        let terms: Vec<(IBig, Fraction)> = (0..40)
            .map(|k: i32| {
                (
                    (k % 5 - 2).into(),
                    Fraction::from(IBig::from(k * k % 11 - 4)).over(&denominators[(k * k + k / 3) as usize % 7]),
                )
            })
            .collect();
        for window in (1..40).flat_map(|length| terms.windows(length)) {
            let expected = window.iter().fold(RBig::ZERO, |sum, (factor, term)| sum + term.to_ratio() * factor);
            let found = Fraction::combination(window.iter().map(|(factor, term)| (factor, term))).unwrap();
            assert_eq!((found.to_ratio(), found.compare(&expected, &UBig::ONE)), (expected, Ordering::Equal));
        }
    }
}
