//! Which bound a multiplier prices: the lower when `s * w > 0`, the upper when `s * w < 0`.

use std::{hint::select_unpredictable, ops::Range as Span};

use crate::{
    arithmetic::exact::{Exact, Range},
    context::Context,
    model::{Item, Kind, Model},
};

impl Model {
    /// The multipliers of this entity that price no infinite bound.
    #[inline(always)]
    pub(crate) fn valid_multipliers(&self, item: Item) -> Range {
        let bounds = self.bounded(item.kind).range(item.index);
        let has_lower = bounds.lower > f64::NEG_INFINITY;
        let has_upper = bounds.upper < f64::INFINITY;
        if self.maximize { Range::signs(has_lower, has_upper) } else { Range::signs(has_upper, has_lower) }
    }

    /// The bound that a positive or a negative multiplier prices; zero in place of an infinite one.
    #[inline(always)]
    pub(crate) fn priced_bound(&self, item: Item, is_positive: bool) -> f64 {
        finite_end(self.bounded(item.kind).range(item.index), is_positive != self.maximize)
    }

    /// Whether each of these multipliers prices a finite bound or is zero.
    pub(crate) fn are_valid(&self, kind: Kind, span: Span<usize>, multipliers: &[f64]) -> bool {
        let sense = self.sense();
        self.bounded(kind).all(span, multipliers, |bounds, multiplier| {
            let prices_lower = sense * multiplier > 0.0;
            let prices_upper = sense * multiplier < 0.0;
            !(prices_lower & (bounds.lower == f64::NEG_INFINITY) | prices_upper & (bounds.upper == f64::INFINITY))
        })
    }

    /// Whether each of these bounds is zero or infinite, as a variable's mostly are: pricing them adds nothing.
    pub(crate) fn are_priceless(&self, kind: Kind, span: Span<usize>) -> bool {
        (kind == Kind::Variable && self.has_conic_bounds()) || self.bounded(kind).ranges(span).all(Range::is_cone)
    }

    /// "lower" or "upper".
    pub(crate) fn priced_side(&self, is_positive: bool) -> &'static str {
        if is_positive != self.maximize { "lower" } else { "upper" }
    }
}

#[inline(always)]
pub(super) fn finite_end(bounds: Range, is_lower: bool) -> f64 {
    let bound = select_unpredictable(is_lower, bounds.lower.to_bits(), bounds.upper.to_bits());
    f64::from_bits(select_unpredictable(f64::from_bits(bound).is_finite(), bound, 0))
}

/// Whether the terms of a sum count as they are, or by their magnitudes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Total {
    Signed,
    Magnitudes,
}

/// The sum of each multiplier times the finite bound that it prices.
#[inline(always)]
pub(crate) fn priced_total(cx: &Context<'_>, kind: Kind, multipliers: &[f64], total: Total) -> Exact {
    let model = cx.model;
    let maximize = cx.model.maximize;
    cx.total(multipliers.len(), |sum, span| {
        if !model.are_priceless(kind, span.clone()) {
            let pairs = multipliers[span.clone()].iter().zip(model.bounded(kind).ranges(span));
            let pairs = pairs.map(|(&weight, bounds)| (weight, finite_end(bounds, (weight > 0.0) != maximize)));
            match total {
                Total::Signed => sum.add_products(pairs),
                Total::Magnitudes => sum.add_products(pairs.map(|(weight, bound)| (weight.abs(), bound.abs()))),
            }
        }
    })
}

/// The magnitudes of the same terms, summed in floating point.
pub(super) fn rough_priced_scale(model: &Model, kind: Kind, multipliers: &[f64]) -> f64 {
    let pairs = multipliers.iter().zip(model.bounded(kind).ranges(0..multipliers.len()));
    pairs.map(|(&weight, bounds)| (weight * finite_end(bounds, (weight > 0.0) != model.maximize)).abs()).sum()
}
