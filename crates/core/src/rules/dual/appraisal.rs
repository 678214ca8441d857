//! What implied reduced costs add to a proven bound, in one sweep of the matrix.
//!
//! By weak duality the bound has a term `r_j * b_j` for each variable. `r = c - A'y` is the implied reduced cost, and
//! `b_j` is the bound that the sign of `r_j` selects, or *prices*. If that bound is infinite, nothing is proven.
//!
//! The sweep computes a batch of costs in doubles, each with a bound on its error. It tests the whole batch with no
//! branch, and looks at single variables only if that fails.

use std::{hint::select_unpredictable, ops::Range as Span};

use super::{
    implied::{BATCH, Batch, ImpliedCosts},
    multipliers::Multipliers,
    pricing::finite_end,
};
use crate::{
    arithmetic::exact::{Allowance, Exact, Products, RESOLUTION, Range, Rough, Sum},
    context::Context,
    model::{Item, Kind},
    report::Breaches,
};

/// The total may be in doubt by this share of the dual objective's scale, so that its safe end is within twice that.
const DOUBT: f64 = 4.9e-13;

#[derive(Debug, Default)]
pub(super) struct Appraisal {
    /// The first variable whose cost prices an infinite bound by more than roundoff. No bound is then proven.
    pub unpriced: Option<usize>,
    /// The sum of each cost times the finite bound that it prices is within `doubt` of `total`.
    pub total: Exact,
    pub doubt: Exact,
}

/// With boxed variables most costs are within roundoff of zero, and the exact sum of each would cost more than the
/// rest of the check. So a term may be left in doubt by `each`, or by `relative` times itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precision {
    each: f64,
    relative: f64,
}

impl Precision {
    pub const EXACT: Self = Self { each: 0.0, relative: 0.0 };

    /// `scale` is that of the dual objective's terms for rows, and its offset.
    pub fn within(scale: f64, variables: usize) -> Self {
        if scale < 1e200 { Self { each: DOUBT * scale / variables as f64, relative: DOUBT } } else { Self::EXACT }
    }

    /// Adds the term if this rough cost settles it well enough, and gives its doubt.
    #[inline(always)]
    fn add(self, sum: &mut Sum, cost: Rough, bounds: Range, maximize: bool) -> Option<f64> {
        let bound = finite_end(bounds, (cost.value > 0.0) != maximize);
        let other = finite_end(bounds, (cost.value > 0.0) == maximize);
        // Near zero, the true cost may price either bound.
        let widest = if other.abs() > bound.abs() { other } else { bound };
        let slope =
            f64::from_bits(select_unpredictable(cost.value.abs() > cost.error, bound.to_bits(), widest.to_bits()));
        let doubt = cost.error * slope.abs();
        let is_settled = (doubt < self.each) | (cost.error < self.relative * cost.value.abs()) & (doubt < 1e200);
        is_settled.then(|| {
            sum.add_product(cost.value, bound);
            doubt + f64::MIN_POSITIVE
        })
    }
}

/// The same sweep finds the breaches of the residuals, if reduced costs were sent.
pub(super) fn appraise(cx: &Context<'_>, multipliers: &Multipliers<'_>, precision: Precision) -> (Appraisal, Breaches) {
    let sweep = Sweep { cx, multipliers, precision };
    let start = || Part { appraisal: Appraisal::default(), residuals: Breaches::keeping(cx.max_listed) };
    let whole = cx.fold(cx.model.variables.len(), start, |part, span| sweep.run(span, part), Part::merge);
    (whole.appraisal, whole.residuals)
}

/// What one thread has found among its variables.
struct Part {
    appraisal: Appraisal,
    residuals: Breaches,
}

impl Part {
    fn merge(self, other: Self) -> Self {
        let appraisal = Appraisal {
            unpriced: self.appraisal.unpriced.into_iter().chain(other.appraisal.unpriced).min(),
            total: self.appraisal.total + other.appraisal.total,
            doubt: self.appraisal.doubt + other.appraisal.doubt,
        };
        Self { appraisal, residuals: self.residuals.merge(other.residuals) }
    }
}

struct Sweep<'a> {
    cx: &'a Context<'a>,
    multipliers: &'a Multipliers<'a>,
    precision: Precision,
}

impl Sweep<'_> {
    fn run(&self, span: Span<usize>, part: &mut Part) {
        let mut sum = Sum::new();
        let mut doubt = 0.0;
        let mut batch = Batch::default();
        for first in span.clone().step_by(BATCH) {
            let variables = first..span.end.min(first + BATCH);
            batch.fill(self.multipliers.implied, variables.clone());
            if let Some(sent) = self.multipliers.r {
                self.judge_residuals(&batch, variables.clone(), sent, &mut part.residuals);
            }
            if part.appraisal.unpriced.is_none() {
                part.appraisal.unpriced = self.first_unpriced(&batch, variables.clone());
            }
            if !self.cx.model.are_priceless(Kind::Variable, variables.clone()) {
                self.add_terms(&batch, variables, &mut sum, &mut doubt);
            }
        }
        part.appraisal.total = sum.exact() + &part.appraisal.total;
        // The factor covers the roundoff of adding up the doubts.
        part.appraisal.doubt = Exact::from(doubt * (1.0 + 1e-9)) + &part.appraisal.doubt;
    }

    /// Holds the reduced costs that were sent against the implied ones.
    #[inline(always)]
    fn judge_residuals(&self, batch: &Batch, variables: Span<usize>, sent: &[f64], breaches: &mut Breaches) {
        // Nearly every batch is surely within the tolerance, and has no new largest residual.
        let largest = breaches.largest_amount();
        let allowed = 0.99 * self.cx.tolerances.dual;
        let is_quiet = |(implied, &sent): (Rough, &f64)| {
            let Rough { value, error, .. } = implied.plus(-sent);
            (value.abs() <= largest) & (value.abs() + 2.0 * error < allowed) & (error <= RESOLUTION / 2.0)
        };
        if all_without_branching(batch.costs().zip(&sent[variables.clone()]).map(is_quiet)) {
            return;
        }
        for (variable, implied) in variables.zip(batch.costs()) {
            breaches.record(variable, self.multipliers.judge_residual(variable, implied, &self.cx.residual_allowance));
        }
    }

    #[inline(always)]
    fn first_unpriced(&self, batch: &Batch, variables: Span<usize>) -> Option<usize> {
        let bounded_costs = || self.cx.model.variables.ranges(variables.clone()).zip(batch.costs());
        if all_without_branching(bounded_costs().map(|(bounds, cost)| self.is_surely_priced(bounds, cost))) {
            return None;
        }
        for (variable, (bounds, cost)) in variables.clone().zip(bounded_costs()) {
            if !self.is_surely_priced(bounds, cost) && is_unpriced(self.cx, self.multipliers.implied, variable, cost) {
                return Some(variable);
            }
        }
        None
    }

    /// The quick form of [`is_unpriced`]'s opposite, with no branch. A NaN fails it.
    #[inline(always)]
    fn is_surely_priced(&self, bounds: Range, cost: Rough) -> bool {
        let tolerances = &self.cx.tolerances;
        let noise = tolerances.perturbation * (cost.scale - cost.error);
        let allowed = if noise < tolerances.dual { noise } else { tolerances.dual };
        let room = 0.99 * allowed - 2.0 * cost.error;
        // A positive cost prices the lower bound, and a negative one the upper.
        let signed = self.cx.model.sense() * cost.value;
        ((bounds.lower > f64::NEG_INFINITY) | (signed < room)) & ((bounds.upper < f64::INFINITY) | (-signed < room))
    }

    /// Adds each cost times the bound that it prices.
    #[inline(always)]
    fn add_terms(&self, batch: &Batch, variables: Span<usize>, sum: &mut Sum, doubt: &mut f64) {
        let &Self { cx, multipliers, precision } = self;
        let bounded_costs = cx.model.variables.ranges(variables.clone()).zip(batch.costs());
        for (variable, (bounds, cost)) in variables.zip(bounded_costs) {
            *doubt += match precision.add(sum, cost, bounds, cx.model.maximize) {
                Some(doubt) => doubt,
                None => add_with_care(cx, multipliers.implied, precision, sum, variable, cost),
            };
        }
    }
}

/// As `Iterator::all`, but with no early exit, so that it compiles to vector instructions.
#[inline(always)]
fn all_without_branching(tests: impl Iterator<Item = bool>) -> bool {
    tests.fold(true, |all, holds| all & holds)
}

/// A cost that prices an infinite bound must be noise, and within the dual tolerance too.
#[cold]
fn is_unpriced(cx: &Context<'_>, costs: ImpliedCosts<'_>, variable: usize, rough: Rough) -> bool {
    let valid = cx.model.valid_multipliers(Item::new(Kind::Variable, variable));
    let judge = |allowance: &Allowance| valid.judge_from(rough, || costs.get(variable), allowance);
    judge(&cx.noise_allowance).violated || judge(&cx.residual_allowance).violated
}

/// Adds a term that the rough sum left open, and gives its doubt.
#[inline(never)]
fn add_with_care(
    cx: &Context<'_>,
    costs: ImpliedCosts<'_>,
    precision: Precision,
    sum: &mut Sum,
    variable: usize,
    rough: Rough,
) -> f64 {
    let model = cx.model;
    let cost = costs.get(variable);
    let bound = |is_positive| model.priced_bound(Item::new(Kind::Variable, variable), is_positive);
    if bound(true) == 0.0 && bound(false) == 0.0 {
        return 0.0;
    }
    if precision.relative > 0.0
        && let Some(doubt) =
            precision.add(sum, Rough::compensated(&cost), model.variables.range(variable), model.maximize)
    {
        return doubt;
    }
    cost.add_to(sum, bound(rough.certainly_positive().unwrap_or_else(|| cost.sum().estimate() > 0.0)));
    0.0
}
