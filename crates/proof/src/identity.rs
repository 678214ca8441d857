//! The sum of facts whose weights share no denominator. It is checked one variable at a time.

use std::{borrow::Cow, rc::Rc};

use dashu_base::Signed;
use dashu_int::{IBig, UBig};

use crate::{
    constraint::{Constraint, Sense},
    fact::{Fact, Grounds},
    fault::Fault,
    fraction::Fraction,
    guard::words,
    kernel::Kernel,
    transcript::Reason,
    vector::{Vector, lcm},
};

fn is_short(denominator: &UBig) -> bool {
    words(denominator) <= 3
}

/// A factor and a weight whose product is `common * weight / denominator`. A short denominator divides `common`.
fn over_common<'w>(denominator: &UBig, weight: &'w Fraction, common: &UBig) -> (UBig, Cow<'w, Fraction>) {
    match is_short(denominator) {
        true => (common / denominator, Cow::Borrowed(weight)),
        false => (common.clone(), Cow::Owned(weight.clone().over(denominator))),
    }
}

impl Kernel<'_> {
    /// As [`Self::sum`] and [`Self::linear`] together, where the sum's left side is known to be `target`.
    pub fn identity(&mut self, mut parts: Vec<(Fact, Fraction)>, target: &Rc<Vector>) -> Result<Fact, Fault> {
        parts.retain(|(_, weight)| !weight.is_zero());
        let mut sense = Sense::Equal;
        let mut grounds = Grounds::default();
        // The facts' own numbers go over one denominator, but for the long ones, which go with their weights.
        let mut common = target.denominator().clone();
        for (fact, weight) in &parts {
            grounds.add(&self.own(fact)?.grounds, self.proven.point.is_none());
            sense = sense.plus(fact.sense.times(weight.numerator.is_negative()))?;
            for own in [fact.terms.denominator(), fact.side.denominator()].into_iter().filter(|own| is_short(own)) {
                lcm(&mut common, own)?;
            }
        }
        self.check_left_side(&parts, target, &common)?;
        let sides = parts.iter().filter(|(fact, _)| !fact.side.is_zero()).map(|(fact, weight)| {
            let (factor, weight) = over_common(fact.side.denominator(), weight, &common);
            (fact.side.numerator() * factor, weight)
        });
        let sides: Vec<_> = sides.collect();
        let products = sides.iter().map(|(side, weight)| (side, &**weight));
        let side = Fraction::guarded_combination(products, self.guard)?.over(&common).to_ratio();
        let constraint = Constraint { terms: target.clone(), sense, side };
        Ok(self.derive(constraint, grounds.settled(), Some(Reason::Identity(&parts))))
    }

    fn check_left_side(&self, parts: &[(Fact, Fraction)], target: &Vector, common: &UBig) -> Result<(), Fault> {
        let minus_one = Fraction::from(IBig::NEG_ONE);
        let all = parts.iter().map(|(fact, weight)| (&*fact.terms, weight)).chain([(target, &minus_one)]);
        let all: Vec<_> =
            all.map(|(terms, weight)| (terms, over_common(terms.denominator(), weight, common))).collect();
        let mut cells = Vec::new();
        for (terms, (factor, weight)) in &all {
            self.guard.spend(terms.words(), words(factor))?;
            cells.extend(terms.entries().iter().map(|(index, numerator)| (*index, numerator * factor, &**weight)));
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
