//! The bound at which a node needs no more search.

use std::rc::Rc;

use dashu_base::{Abs, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;
use optverify_proof::{Constraint, Fact, Fault, Kernel, Sense, Vector};

use crate::number::{approximate, common_step};

/// The share of the gap test's allowance that is used, which leaves the rest for the answer's own roundoff.
const GAP_SHARE: f64 = 0.9;

pub(super) struct Target {
    cost: Rc<Vector>,
    gap: f64,
    /// Every point costs a whole multiple of this, if all that have a cost are integers.
    step: Option<RBig>,
    /// A bound that is within the gap of the best point, and one beyond which no other cost lies before that point's.
    within_gap: Option<RBig>,
    last_step: Option<RBig>,
    /// The lesser of the two, in floating point and with a margin.
    pub cutoff: f64,
}

impl Target {
    pub fn new(kernel: &Kernel<'_>, cost: Rc<Vector>, gap: f64) -> Self {
        let is_discrete = cost.entries().iter().all(|(j, _)| kernel.model().is_integer[*j as usize]);
        let step = is_discrete.then(|| common_step(&cost)).flatten();
        let mut target = Self { cost, gap, step, within_gap: None, last_step: None, cutoff: f64::INFINITY };
        target.follow(kernel);
        target
    }

    /// Catches up with the kernel's best point.
    pub fn follow(&mut self, kernel: &Kernel<'_>) {
        let Some(point) = kernel.proven().point() else { return };
        let best = if self.cost.is_empty() { RBig::ZERO } else { point.cost.clone() };
        let size = approximate(&kernel.model().objective(&best).abs());
        let allowance = RBig::try_from(GAP_SHARE * self.gap * (1.0 + size)).unwrap_or_default();
        let within_gap = &best - &allowance;
        let last_step = self.step.as_ref().map(|step| &best - step);
        let by_step = self.step.as_ref().map_or(f64::INFINITY, |step| approximate(&best) - 0.999 * approximate(step));
        self.cutoff = by_step.min(approximate(&within_gap) + 0.05 * approximate(&allowance));
        (self.within_gap, self.last_step) = (Some(within_gap), last_step);
    }

    /// Whether a contradiction or a lower bound on the cost is enough.
    pub fn is_met_by(&self, bound: &Constraint) -> bool {
        bound.is_absurd() || (Rc::ptr_eq(&bound.terms, &self.cost) && self.is_reached(&bound.side))
    }

    pub fn is_within_gap(&self, bound: &RBig) -> bool {
        self.within_gap.as_ref().is_some_and(|enough| bound >= enough)
    }

    pub fn is_reached(&self, bound: &RBig) -> bool {
        self.is_within_gap(bound) || self.last_step.as_ref().is_some_and(|last| bound > last)
    }

    /// Has the checker admit what holds of the whole tree, raised to the next cost that a point can have.
    pub fn admit(&self, kernel: &mut Kernel<'_>, fact: &Fact) -> Result<(), Fault> {
        let step = match &self.step {
            _ if fact.is_absurd() => return kernel.admit_contradiction(fact),
            _ if self.cost.is_empty() => return Ok(()),
            None => return kernel.admit_bound(fact),
            Some(step) => step,
        };
        let above = step.numerator().unsigned_abs();
        let below = step.denominator().clone();
        let steps = kernel.sum(vec![(fact.clone(), below.clone().into())], above.clone())?;
        let steps = kernel.round(&steps, None)?;
        let sum = kernel.sum(vec![(steps, IBig::from(above))], below)?;
        let raised = kernel.linear(
            &sum,
            Some(Constraint { terms: self.cost.clone(), sense: Sense::AtLeast, side: sum.side.clone() }),
        )?;
        kernel.admit_bound(&raised)
    }
}
