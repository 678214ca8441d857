//! The rules of inference, one function each.

use std::rc::Rc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{
    constraint::{Constraint, Sense},
    fact::{Fact, Grounds},
    fault::Fault,
    kernel::Kernel,
    sum::Sum,
    transcript::Reason,
    vector::Vector,
};

impl Kernel<'_> {
    /// Anything may be assumed. What is derived from it depends on it, until [`Self::unsplit`] discharges it.
    pub fn assume(&mut self, constraint: Constraint) -> Result<Fact, Fault> {
        self.check_fit(&constraint)?;
        let grounds = Grounds { assumptions: vec![self.next_number()], premises: Vec::new() };
        Ok(self.derive(constraint, grounds, Some(Reason::Assumption)))
    }

    /// The sum of `weight / denominator` times each fact, whose inequalities must all point one way.
    pub fn sum(&mut self, parts: Vec<(Fact, IBig)>, denominator: UBig) -> Result<Sum, Fault> {
        parts.iter().try_for_each(|(fact, _)| self.own(fact).map(drop))?;
        Sum::new(parts, denominator, &mut self.scratch, self.guard)
    }

    /// Turns a sum's left side into `target`, with the variables' bounds. `bound` is asked for a variable's upper
    /// bound or its lower one, whichever makes the sum an inequality of this sense.
    pub fn cover(
        &self,
        sum: Sum,
        (target, sense): (&Rc<Vector>, Sense),
        bound: impl FnMut(u32, bool) -> Option<Fact>,
    ) -> Result<Sum, Fault> {
        sum.cover(self.guard, target, sense, bound)
    }

    /// A sum holds, and so does what it implies. With no claim, the fact is the sum itself.
    pub fn linear(&mut self, sum: &Sum, claim: Option<Constraint>) -> Result<Fact, Fault> {
        self.conclude(sum, &sum.constraint, claim, Reason::Linear(sum))
    }

    /// Where the left side is always an integer, the right side can be rounded towards it.
    pub fn round(&mut self, sum: &Sum, claim: Option<Constraint>) -> Result<Fact, Fault> {
        self.check_fit(sum)?;
        if sum.sense == Sense::Equal || !sum.terms.is_integral(&self.is_integer) {
            return Err(Fault::NotIntegral);
        }
        let side = if sum.sense == Sense::AtLeast { sum.side.ceil() } else { sum.side.floor() };
        let rounded = Constraint { terms: sum.terms.clone(), sense: sum.sense, side: side.into() };
        self.conclude(sum, &rounded, claim, Reason::Rounding(sum))
    }

    fn conclude(
        &mut self,
        sum: &Sum,
        derived: &Constraint,
        claim: Option<Constraint>,
        reason: Reason<'_>,
    ) -> Result<Fact, Fault> {
        claim.iter().try_for_each(|claim| derived.implies(claim))?;
        let claim = claim.unwrap_or_else(|| derived.clone());
        let mut grounds = Grounds::default();
        self.check_fit(&claim)?;
        for (fact, _) in &sum.parts {
            grounds.add(&self.own(fact)?.grounds, self.proven.point.is_none());
        }
        Ok(self.derive(claim, grounds.settled(), Some(reason)))
    }

    /// Each case is a fact and the assumption that it may rest on. If every point meets one of the two assumptions,
    /// then what both facts imply needs neither.
    pub fn unsplit(&mut self, cases: [(&Fact, &Fact); 2], claim: Constraint) -> Result<Fact, Fault> {
        self.check_fit(&claim)?;
        let mut grounds = Grounds::default();
        for (fact, assumption) in cases {
            fact.implies(&claim)?;
            let mut left = self.own(fact)?.grounds.clone();
            let discharged = self.own(assumption)?.number;
            left.assumptions.retain(|&number| number != discharged);
            grounds.add(&left, self.proven.point.is_none());
        }
        let [(_, a), (_, b)] = cases;
        let (down, up) = if a.sense == Sense::AtMost { (a, b) } else { (b, a) };
        let is_split = (down.sense, up.sense) == (Sense::AtMost, Sense::AtLeast) && *down.terms == *up.terms;
        if !(is_split
            && down.terms.is_integral(&self.is_integer)
            && down.side.is_int()
            && up.side == &down.side + RBig::ONE)
        {
            return Err(Fault::NoDisjunction);
        }
        Ok(self.derive(claim, grounds.settled(), Some(Reason::Unsplit(cases))))
    }

    /// An equality holds where both of its halves do.
    pub(crate) fn equate(&mut self, [lower, upper]: [&Fact; 2], claim: Constraint) -> Result<Fact, Fault> {
        self.check_fit(&claim)?;
        let mut grounds = Grounds::default();
        for (half, sense) in [(lower, Sense::AtLeast), (upper, Sense::AtMost)] {
            half.implies(&Constraint { sense, ..claim.clone() })?;
            grounds.add(&self.own(half)?.grounds, true);
        }
        Ok(self.derive(claim, grounds.settled(), Some(Reason::Unwritable)))
    }

    /// Confines the proof to points whose objective is at least so good. Those that it leaves out are worse, and by a
    /// whole unit if the left side is always an integer. No bound can then be admitted beyond that, nor infeasibility.
    pub(crate) fn cut_off(&mut self, claim: Constraint) -> Result<Fact, Fault> {
        self.check_fit(&claim)?;
        let side = match claim.sense {
            Sense::Equal => return Err(Fault::NotObjective),
            _ if !claim.terms.is_integral(&self.is_integer) => claim.side.clone(),
            Sense::AtMost => (claim.side.floor() + IBig::ONE).into(),
            Sense::AtLeast => (claim.side.ceil() - IBig::ONE).into(),
        };
        let excluded =
            self.cost_bound(&Constraint { terms: claim.terms.clone(), sense: claim.sense.times(true), side })?;
        self.cutoff = self.cutoff.take().into_iter().chain([excluded]).min();
        Ok(self.derive(claim, Grounds::default(), Some(Reason::Unwritable)))
    }

    /// Stops treating the other variables as integers, which can only weaken the rules.
    pub(crate) fn keep_integers(&mut self, is_kept: &[bool]) {
        self.is_integer.iter_mut().zip(is_kept).for_each(|(is_integer, is_kept)| *is_integer &= is_kept);
    }

    /// The lower bound on the cost that a constraint states, if it states one. A cost of zero is never below zero.
    pub(crate) fn cost_bound(&self, constraint: &Constraint) -> Result<RBig, Fault> {
        let factor = self.model.cost.multiple_of(&constraint.terms).ok_or(Fault::NotObjective)?;
        match constraint.sense.times(factor < RBig::ZERO) {
            _ if self.model.cost.is_empty() => Ok(RBig::ZERO),
            Sense::AtMost => Err(Fault::NotObjective),
            _ => Ok(factor * &constraint.side),
        }
    }
}
