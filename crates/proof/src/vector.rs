//! Sparse rational vectors. Each is kept over one denominator, since a gcd for each term would cost more than the rest.

use dashu_base::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{
    fault::{Fault, MAX_BITS},
    guard::{Guard, words},
};

/// Raises `multiple` to the least common multiple of both, which are positive.
#[inline(always)]
pub fn lcm(multiple: &mut UBig, other: &UBig) -> Result<(), Fault> {
    if other.is_one() || other == multiple { Ok(()) } else { raise(multiple, other) }
}

fn raise(multiple: &mut UBig, other: &UBig) -> Result<(), Fault> {
    if !(&*multiple % other).is_zero() {
        *multiple *= other / (&*multiple).gcd(other);
        if multiple.bit_len() > MAX_BITS {
            return Err(Fault::TooLarge);
        }
    }
    Ok(())
}

/// Its indices rise, no numerator is zero, and the denominator is positive. It need not be in lowest terms.
#[derive(Clone, Debug)]
pub struct Vector {
    entries: Vec<(u32, IBig)>,
    denominator: UBig,
}

impl Default for Vector {
    fn default() -> Self {
        Self { entries: Vec::new(), denominator: UBig::ONE }
    }
}

impl Vector {
    pub fn new(mut entries: Vec<(u32, IBig)>, denominator: UBig) -> Result<Self, Fault> {
        if !entries.is_sorted_by(|a, b| a.0 < b.0) {
            entries.sort_unstable_by_key(|entry| entry.0);
            if entries.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return Err(Fault::RepeatedIndex);
            }
        }
        entries.retain(|(_, numerator)| !numerator.is_zero());
        if denominator.is_zero() { Err(Fault::ZeroDenominator) } else { Ok(Self { entries, denominator }) }
    }

    /// From indices, numerators and denominators.
    pub fn of_fractions(fractions: Vec<(u32, IBig, UBig)>) -> Result<Self, Fault> {
        let (entries, denominator) = over_one_denominator(fractions, &Guard::new(&|_| true))?;
        Self::new(entries, denominator)
    }

    pub fn unit(index: u32) -> Self {
        Self { entries: vec![(index, IBig::ONE)], denominator: UBig::ONE }
    }

    pub fn entries(&self) -> &[(u32, IBig)] {
        &self.entries
    }

    pub fn denominator(&self) -> &UBig {
        &self.denominator
    }

    /// None where it is zero.
    pub fn numerator(&self, index: u32) -> Option<&IBig> {
        self.entries.binary_search_by_key(&index, |entry| entry.0).ok().map(|place| &self.entries[place].1)
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The machine words of all its numerators.
    pub fn words(&self) -> u64 {
        self.entries.iter().map(|(_, numerator)| words(numerator)).sum()
    }

    /// Whether every index is below `count`.
    pub fn fits(&self, count: usize) -> bool {
        self.entries.last().is_none_or(|&(index, _)| (index as usize) < count)
    }

    /// The index, if this is a unit vector.
    pub fn as_unit(&self) -> Option<u32> {
        match &self.entries[..] {
            [(index, numerator)] if numerator.as_ubig() == Some(&self.denominator) => Some(*index),
            _ => None,
        }
    }

    pub fn fractions(&self) -> impl Iterator<Item = (u32, RBig)> {
        let reduced = |numerator: IBig| {
            if self.denominator.is_one() {
                numerator.into()
            } else {
                RBig::from_parts(numerator, self.denominator.clone())
            }
        };
        self.entries.iter().map(move |(index, numerator)| (*index, reduced(numerator.clone())))
    }

    pub fn negated(&self) -> Self {
        Self {
            entries: self.entries.iter().map(|(index, numerator)| (*index, -numerator)).collect(),
            denominator: self.denominator.clone(),
        }
    }

    /// The numerators of a vector of this length, zeros included.
    pub fn spread(&self, length: usize) -> Vec<IBig> {
        let mut all = vec![IBig::ZERO; length];
        self.entries.iter().for_each(|(index, numerator)| all[*index as usize] = numerator.clone());
        all
    }

    /// Whether `self * own == other * others`, by the numerators alone.
    fn is_proportional(&self, own: &IBig, other: &Self, others: &IBig) -> bool {
        let is_same = |((i, a), (j, b)): (&(u32, IBig), &(u32, IBig))| {
            i == j && if own == others { a == b } else { a * own == b * others }
        };
        self.entries.len() == other.entries.len() && self.entries.iter().zip(&other.entries).all(is_same)
    }

    /// The `t` with `self == t * other`. It is 1 if both are zero.
    pub fn multiple_of(&self, other: &Self) -> Option<RBig> {
        let (Some((_, a)), Some((_, b))) = (self.entries.first(), other.entries.first()) else {
            return (self.is_empty() && other.is_empty()).then_some(RBig::ONE);
        };
        self.is_proportional(b, other, a)
            .then(|| RBig::from_parts_signed(a * &other.denominator, b * &self.denominator))
    }

    /// Whether it has an integer value at every point: integer coefficients, on integer variables only.
    pub fn is_integral(&self, is_integer: &[bool]) -> bool {
        self.entries
            .iter()
            .all(|(index, numerator)| is_integer[*index as usize] && (numerator % &self.denominator).is_zero())
    }
}

impl PartialEq for Vector {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || self.is_proportional(other.denominator.as_ibig(), other, self.denominator.as_ibig())
    }
}

/// The numerators over the least common denominator, and that.
pub(crate) fn over_one_denominator<T>(
    fractions: Vec<(T, IBig, UBig)>,
    guard: &Guard<'_>,
) -> Result<(Vec<(T, IBig)>, UBig), Fault> {
    let mut common = UBig::ONE;
    for (_, _, denominator) in fractions.iter().filter(|(_, _, denominator)| !denominator.is_one()) {
        if denominator.is_zero() {
            return Err(Fault::ZeroDenominator);
        }
        guard.spend(words(&common), words(denominator))?;
        lcm(&mut common, denominator)?;
    }
    let length = words(&common);
    guard.reserve(fractions.len(), length)?;
    let mut scaled = Vec::with_capacity(fractions.len());
    for (key, numerator, denominator) in fractions {
        if denominator == common {
            scaled.push((key, numerator));
        } else {
            guard.spend(length, words(&numerator) + words(&denominator))?;
            scaled.push((key, numerator * (&common / denominator)));
        }
    }
    Ok((scaled, common))
}
