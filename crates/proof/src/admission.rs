//! The four things that can be proven of a model: a point, a ray, a bound, and that it is infeasible.

use dashu_base::Signed;
use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::{
    evaluation::Evaluation,
    fact::Fact,
    fault::Fault,
    fraction::Values,
    guard::words,
    kernel::Kernel,
    proven::{Conflict, Point},
    sum::Sum,
    vector::Vector,
};

impl Kernel<'_> {
    /// Gives its cost.
    fn check_point(&mut self, values: &Values) -> Result<RBig, Fault> {
        let cost = Evaluation { values, origin: None, guard: self.guard }.check(self.model, &mut self.scratch)?;
        for (index, value) in values.nonzeros().filter(|(index, _)| self.model.is_integer[*index as usize]) {
            self.guard.spend(words(&value.numerator), words(value.denominator()))?;
            if !(&value.numerator % value.denominator()).is_zero() {
                return Err(Fault::Fractional(index));
            }
        }
        Ok(cost)
    }

    /// Gives the point's cost, and keeps the point if it is the best so far, unless a ray starts from the one before.
    pub fn admit_point(&mut self, values: Values) -> Result<RBig, Fault> {
        let cost = self.check_point(&values)?;
        let is_tied = self.proven.ray.is_some() && !self.model.nonlinear.is_empty();
        if !is_tied && self.proven.point.as_ref().is_none_or(|best| cost < best.cost) {
            self.proven.point = Some(Point { values, cost: cost.clone() });
        }
        Ok(cost)
    }

    /// Only a linear model's ray can do with no `origin`. One that is given becomes the proof's point.
    pub fn admit_ray(&mut self, origin: Option<Values>, direction: Values) -> Result<(), Fault> {
        if origin.is_none() && !self.model.nonlinear.is_empty() {
            return Err(Fault::NoOrigin);
        }
        let point = origin.map(|values| self.check_point(&values).map(|cost| Point { values, cost })).transpose()?;
        let origin = Some(point.as_ref().map_or(&direction, |point| &point.values));
        let slope =
            Evaluation { values: &direction, origin, guard: self.guard }.check(self.model, &mut self.scratch)?;
        if slope >= RBig::ZERO {
            return Err(Fault::NotImproving);
        }
        self.proven.point = point.or(self.proven.point.take());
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
