//! The four things that can be proven of a model: a point, a ray, a bound, and that it is infeasible.

use std::cmp::Ordering;

use dashu_base::Signed;
use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::{
    constraint::Sense,
    fact::Fact,
    fault::Fault,
    fraction::{Fraction, Values},
    guard::words,
    kernel::Kernel,
    proven::{Conflict, Point},
    sum::Sum,
    vector::Vector,
};

impl Kernel<'_> {
    /// Holds values against each side of each line, and gives their cost. For a ray, each finite side counts as zero.
    fn evaluate(&self, x: &Values, is_ray: bool) -> Result<RBig, Fault> {
        if x.0.len() != self.model.variables() {
            return Err(Fault::OutOfRange);
        }
        self.guard.reserve(1, x.words())?;
        let zero = RBig::ZERO;
        for (position, line) in self.model.lines.iter().enumerate() {
            let activity = Fraction::guarded_combination(x.terms(&line.terms), self.guard)?;
            for (side, sense) in [(&line.lower, Sense::AtLeast), (&line.upper, Sense::AtMost)] {
                let Some(side) = side else { continue };
                let order = activity.compare(if is_ray { &zero } else { side }, line.terms.denominator());
                if !sense.holds(&order, &Ordering::Equal) {
                    return Err(Fault::Violated(position));
                }
            }
        }
        let cost = Fraction::guarded_combination(x.terms(&self.model.cost), self.guard)?;
        Ok(cost.over(self.model.cost.denominator()).to_ratio())
    }

    /// Gives the point's cost, and keeps the point if it is the best so far.
    pub fn admit_point(&mut self, values: Values) -> Result<RBig, Fault> {
        let cost = self.evaluate(&values, false)?;
        for (index, value) in values.nonzeros().filter(|(index, _)| self.model.is_integer[*index as usize]) {
            self.guard.spend(words(&value.numerator), words(value.denominator()))?;
            if !(&value.numerator % value.denominator()).is_zero() {
                return Err(Fault::Fractional(index));
            }
        }
        if self.proven.point.as_ref().is_none_or(|best| cost < best.cost) {
            self.proven.point = Some(Point { values, cost: cost.clone() });
        }
        Ok(cost)
    }

    pub fn admit_ray(&mut self, direction: Values) -> Result<(), Fault> {
        if self.evaluate(&direction, true)? >= RBig::ZERO {
            return Err(Fault::NotImproving);
        }
        self.proven.ray = Some(direction);
        Ok(())
    }

    fn unconditional(&self, fact: &Fact) -> Result<(), Fault> {
        if self.own(fact)?.grounds.assumptions.is_empty() { Ok(()) } else { Err(Fault::OpenAssumption) }
    }

    /// Keeps the bound if it is the best so far. It must not be beyond a cutoff.
    pub fn admit_bound(&mut self, fact: &Fact) -> Result<(), Fault> {
        self.unconditional(fact)?;
        let bound = self.cost_bound(fact)?;
        if self.cutoff.as_ref().is_some_and(|cutoff| bound > *cutoff) {
            return Err(Fault::CutOff);
        }
        if self.proven.bound.as_ref().is_none_or(|best| bound > *best) {
            self.transcript.iter_mut().try_for_each(|transcript| transcript.conclude(fact))?;
            self.proven.bound = Some(bound);
        }
        Ok(())
    }

    pub fn admit_contradiction(&mut self, fact: &Fact) -> Result<(), Fault> {
        self.unconditional(fact)?;
        match &self.cutoff {
            _ if !fact.is_absurd() => return Err(Fault::NotAbsurd),
            Some(_) => return Err(Fault::CutOff),
            None => self.transcript.iter_mut().try_for_each(|transcript| transcript.conclude(fact))?,
        }
        self.proven.conflict = Some(Conflict { premises: fact.0.grounds.premises.clone(), sum: None });
        Ok(())
    }

    /// As [`Self::admit_contradiction`], and keeps the multipliers if the sum is of the model's own bounds and rows.
    pub fn admit_contradictory_sum(&mut self, sum: &Sum) -> Result<(), Fault> {
        let fact = self.linear(sum, None)?;
        self.admit_contradiction(&fact)?;
        let premises = &fact.0.grounds.premises;
        let multiplier = |(part, weight): &(Fact, IBig)| {
            let premise = part
                .0
                .grounds
                .premises
                .first()
                .filter(|&&premise| self.premise(premise).is_some_and(|own| own.0.number == part.0.number))?;
            Some((premises.binary_search(premise).ok()? as u32, weight.clone()))
        };
        let multipliers = sum.parts.iter().map(multiplier).collect::<Option<_>>().filter(|_| sum.side.is_positive());
        let plain = multipliers.and_then(|multipliers| Vector::new(multipliers, sum.denominator.clone()).ok());
        self.proven.conflict =
            Some(Conflict { premises: premises.clone(), sum: plain.map(|plain| (plain, sum.side.clone())) });
        Ok(())
    }
}
