//! Weighted sums of facts: the one piece of real arithmetic.

use std::{ops::Deref, rc::Rc};

use dashu_base::Signed;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{
    constraint::{Constraint, Sense},
    fact::Fact,
    fault::Fault,
    guard::{Guard, words},
    vector::{Vector, lcm},
};

/// The sum of `weight / denominator` times each fact.
#[derive(Debug)]
pub struct Sum {
    pub(crate) parts: Vec<(Fact, IBig)>,
    pub(crate) denominator: UBig,
    pub(crate) constraint: Constraint,
}

impl Deref for Sum {
    type Target = Constraint;

    fn deref(&self) -> &Constraint {
        &self.constraint
    }
}

/// The sense and the right side of a weighted sum.
fn right_side(parts: &[(Fact, IBig)], denominator: &UBig, guard: &Guard<'_>) -> Result<(Sense, RBig), Fault> {
    let (mut sense, mut common, mut total) = (Sense::Equal, UBig::ONE, IBig::ZERO);
    for (fact, weight) in parts {
        sense = sense.plus(fact.sense.times(weight.is_negative()))?;
        raise(&mut common, fact.side.denominator(), guard)?;
    }
    for (fact, weight) in parts.iter().filter(|(fact, _)| !fact.side.is_zero()) {
        let length = words(weight) + words(fact.side.numerator()) + words(&common);
        guard.spend(length, length)?;
        total += weight * (fact.side.numerator() * (&common / fact.side.denominator()));
    }
    Ok((sense, RBig::from_parts(total, common * denominator)))
}

#[inline(always)]
fn raise(common: &mut UBig, other: &UBig, guard: &Guard<'_>) -> Result<(), Fault> {
    if !other.is_one() {
        guard.spend(words(common), words(other))?;
    }
    lcm(common, other)
}

/// Adds `factor` times the terms to `totals`, and notes each index that was zero before.
fn add_multiple(
    totals: &mut [IBig],
    touched: &mut Vec<u32>,
    factor: &IBig,
    terms: &Vector,
    guard: &Guard<'_>,
) -> Result<(), Fault> {
    let length = words(factor);
    for (index, numerator) in terms.entries() {
        let (total, own) = (&mut totals[*index as usize], words(numerator));
        // Two words need no memory of their own.
        if length + own > 3 {
            guard.reserve(1, (length + own).saturating_sub(words(total)))?;
            guard.spend(length, own)?;
        }
        if total.is_zero() {
            touched.push(*index);
            *total = if numerator.is_one() { factor.clone() } else { factor * numerator };
        } else if numerator.is_one() {
            *total += factor;
        } else {
            *total += factor * numerator;
        }
    }
    guard.spend(terms.entries().len() as u64, 1)
}

/// The sum of `weight / denominator` times each vector. `scratch` has a zero for each of their indices, before and after.
pub(crate) fn combine<'a>(
    mut parts: impl Iterator<Item = (&'a Vector, &'a IBig)> + Clone,
    denominator: &UBig,
    scratch: &mut [IBig],
    guard: &Guard<'_>,
) -> Result<Vector, Fault> {
    let (mut common, mut touched) = (UBig::ONE, Vec::new());
    parts.clone().try_for_each(|(terms, _)| raise(&mut common, terms.denominator(), guard))?;
    let added = parts.try_for_each(|(terms, weight)| {
        let own = terms.denominator();
        if *own == common {
            return add_multiple(scratch, &mut touched, weight, terms, guard);
        }
        guard.spend(words(&common), words(own) + words(weight))?;
        add_multiple(scratch, &mut touched, &(weight * (&common / own)), terms, guard)
    });
    // Most terms often cancel, and a fact may be kept for long, so it gets no room for those.
    touched.retain(|&index| !scratch[index as usize].is_zero());
    let mut entries: Vec<_> =
        touched.into_iter().map(|index| (index, std::mem::take(&mut scratch[index as usize]))).collect();
    // An index that cancelled and came back is there twice.
    entries.retain(|(_, total)| !total.is_zero());
    added.and_then(|()| Vector::new(entries, common * denominator))
}

impl Sum {
    /// `scratch` has a zero for each variable, before and after.
    pub(crate) fn new(
        mut parts: Vec<(Fact, IBig)>,
        denominator: UBig,
        scratch: &mut [IBig],
        guard: &Guard<'_>,
    ) -> Result<Self, Fault> {
        if denominator.is_zero() {
            return Err(Fault::ZeroDenominator);
        }
        parts.retain(|(_, weight)| !weight.is_zero());
        let (sense, side) = right_side(&parts, &denominator, guard)?;
        let terms = combine(parts.iter().map(|(fact, weight)| (&*fact.terms, weight)), &denominator, scratch, guard)?;
        Ok(Self { parts, denominator, constraint: Constraint { terms: terms.into(), sense, side } })
    }

    /// Adds the multiple of a bound that turns each coefficient into the target's.
    pub(crate) fn cover(
        mut self,
        guard: &Guard<'_>,
        target: &Rc<Vector>,
        sense: Sense,
        mut bound: impl FnMut(u32, bool) -> Option<Fact>,
    ) -> Result<Self, Fault> {
        let (own, mut common) = (self.constraint.terms.clone(), self.terms.denominator().clone());
        lcm(&mut common, target.denominator())?;
        let rescale = &common / &self.denominator;
        if !rescale.is_one() {
            guard.reserve(self.parts.len(), words(&rescale))?;
            for (_, weight) in &mut self.parts {
                guard.spend(words(weight), words(&rescale))?;
                *weight *= &rescale;
            }
        }
        let (own_factor, target_factor, first) =
            (&common / own.denominator(), &common / target.denominator(), self.parts.len());
        let (mut have, mut want) = (own.entries().iter().peekable(), target.entries().iter().peekable());
        while let Some(index) = have.peek().into_iter().chain(want.peek()).map(|entry| entry.0).min() {
            let scaled = |entry: Option<&(u32, IBig)>, factor: &UBig| {
                entry.map_or(IBig::ZERO, |(_, numerator)| numerator * factor)
            };
            let missing = scaled(want.next_if(|entry| entry.0 == index), &target_factor)
                - scaled(have.next_if(|entry| entry.0 == index), &own_factor);
            guard.spend(words(&common), words(&missing))?;
            if !missing.is_zero() {
                guard.reserve(1, words(&missing))?;
                let fact = bound(index, sense.times(missing.is_negative()) == Sense::AtMost);
                self.parts.push((
                    fact.filter(|fact| fact.terms.as_unit() == Some(index)).ok_or(Fault::NoBound(index))?,
                    missing,
                ));
            }
        }
        let (added_sense, added) = right_side(&self.parts[first..], &common, guard)?;
        let constraint = Constraint {
            terms: target.clone(),
            sense: self.sense.plus(added_sense)?.plus(sense)?,
            side: added + &self.side,
        };
        Ok(Self { parts: self.parts, denominator: common, constraint })
    }
}
