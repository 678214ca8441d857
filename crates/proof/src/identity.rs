//! The sum of facts whose weights share no denominator. It is checked one variable at a time.

use std::rc::Rc;

use dashu_base::Signed;
use dashu_int::{IBig, UBig};

use crate::{
    constraint::{Constraint, Sense},
    fact::{Fact, Grounds},
    fault::Fault,
    fraction::Fraction,
    kernel::Kernel,
    transcript::Reason,
    vector::{Vector, lcm},
};

impl Kernel<'_> {
    /// As [`Self::sum`] and [`Self::linear`] together, where the sum's left side is known to be `target`.
    pub fn identity(&mut self, mut parts: Vec<(Fact, Fraction)>, target: &Rc<Vector>) -> Result<Fact, Fault> {
        parts.retain(|(_, weight)| !weight.is_zero());
        let (mut sense, mut grounds) = (Sense::Equal, Grounds::default());
        // All of the facts' own numbers go over one denominator, which is short.
        let mut common = target.denominator().clone();
        for (fact, weight) in &parts {
            grounds.add(&self.own(fact)?.grounds, self.proven.point.is_none());
            sense = sense.plus(fact.sense.times(weight.numerator.is_negative()))?;
            lcm(&mut common, fact.terms.denominator())?;
            lcm(&mut common, fact.side.denominator())?;
        }
        self.check_left_side(&parts, target, &common)?;
        let sides: Vec<IBig> =
            parts.iter().map(|(fact, _)| fact.side.numerator() * (&common / fact.side.denominator())).collect();
        let products = sides.iter().zip(parts.iter().map(|(_, weight)| weight)).filter(|(side, _)| !side.is_zero());
        let side = Fraction::guarded_combination(products, self.guard)?.over(&common).to_ratio();
        let constraint = Constraint { terms: target.clone(), sense, side };
        Ok(self.derive(constraint, grounds.settled(), Some(Reason::Identity(&parts))))
    }

    fn check_left_side(&self, parts: &[(Fact, Fraction)], target: &Vector, common: &UBig) -> Result<(), Fault> {
        let minus_one = Fraction::from(IBig::NEG_ONE);
        let all = parts.iter().map(|(fact, weight)| (&*fact.terms, weight)).chain([(target, &minus_one)]);
        let mut cells = Vec::new();
        for (terms, weight) in all {
            let factor = common / terms.denominator();
            self.guard.spend(terms.entries().len() as u64, 1)?;
            cells.extend(terms.entries().iter().map(|(index, numerator)| (*index, numerator * &factor, weight)));
        }
        cells.sort_unstable_by_key(|&(index, ..)| index);
        for column in cells.chunk_by(|a, b| a.0 == b.0) {
            let terms = column.iter().map(|(_, coefficient, weight)| (coefficient, *weight));
            if !Fraction::guarded_combination(terms, self.guard)?.is_zero() {
                return Err(Fault::OtherTerms);
            }
        }
        Ok(())
    }
}
