//! Weighted sums of facts.

use std::{ops::Deref, rc::Rc};

use dashu_base::Signed;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{
    combination::{combine, raise},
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
    let mut sense = Sense::Equal;
    let mut common = UBig::ONE;
    let mut total = IBig::ZERO;
    for (fact, weight) in parts {
        sense = sense.plus(fact.sense.times(weight.is_negative()))?;
        raise(&mut common, fact.side.denominator(), guard)?;
    }
    for (fact, weight) in parts.iter().filter(|(fact, _)| !fact.side.is_zero()) {
        let length = words(weight) + words(fact.side.numerator()) + words(&common);
        guard.spend(length, length)?;
        let numerator = fact.side.numerator();
        let own = fact.side.denominator();
        total += if *own == common { weight * numerator } else { weight * (numerator * (&common / own)) };
    }
    Ok((sense, RBig::from_parts(total, common * denominator)))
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
        let own = self.constraint.terms.clone();
        let mut common = self.terms.denominator().clone();
        lcm(&mut common, target.denominator())?;
        let rescale = &common / &self.denominator;
        if !rescale.is_one() {
            guard.reserve(self.parts.len(), words(&rescale))?;
            for (_, weight) in &mut self.parts {
                guard.spend(words(weight), words(&rescale))?;
                *weight *= &rescale;
            }
        }
        let own_factor = &common / own.denominator();
        let target_factor = &common / target.denominator();
        let first = self.parts.len();
        let mut have = own.entries().iter().peekable();
        let mut want = target.entries().iter().peekable();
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
