//! Which bound a multiplier prices: the lower when `s * w > 0`, the upper when `s * w < 0`.

use std::{borrow::Cow, hint::select_unpredictable, ops::Range as Span};

use crate::{
    context::Context,
    exact::{Exact, Range},
    model::{Item, Kind, Model},
};

impl Model {
    /// The multipliers of this entity that price no infinite bound.
    #[inline(always)]
    pub(crate) fn valid_multipliers(&self, item: Item) -> Range {
        let bounds = self.bounded(item.kind).range(item.index);
        let (has_lower, has_upper) = (bounds.lower > f64::NEG_INFINITY, bounds.upper < f64::INFINITY);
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
            let (prices_lower, prices_upper) = (sense * multiplier > 0.0, sense * multiplier < 0.0);
            !(prices_lower & (bounds.lower == f64::NEG_INFINITY) | prices_upper & (bounds.upper == f64::INFINITY))
        })
    }

    /// Whether each of these bounds is zero or infinite, as a variable's mostly are: pricing them adds nothing.
    pub(crate) fn are_priceless(&self, kind: Kind, span: Span<usize>) -> bool {
        // Doubling changes every other number, and this test is the quickest.
        let is_priceless = |bound: f64| bound + bound == bound;
        self.bounded(kind).ranges(span).all(|bounds| is_priceless(bounds.lower) & is_priceless(bounds.upper))
    }

    /// "lower" or "upper".
    pub(crate) fn priced_side(&self, is_positive: bool) -> &'static str {
        if is_positive != self.maximize { "lower" } else { "upper" }
    }
}

#[inline(always)]
fn finite_end(bounds: Range, is_lower: bool) -> f64 {
    let bound = select_unpredictable(is_lower, bounds.lower.to_bits(), bounds.upper.to_bits());
    f64::from_bits(select_unpredictable(f64::from_bits(bound).is_finite(), bound, 0))
}

/// The sum of each multiplier times the finite bound that it prices.
pub(crate) fn priced_total(cx: &Context<'_>, kind: Kind, multipliers: &[f64]) -> Exact {
    let (model, maximize) = (cx.model, cx.model.maximize);
    cx.total(multipliers.len(), |sum, span| {
        if !model.are_priceless(kind, span.clone()) {
            let pairs = multipliers[span.clone()].iter().zip(model.bounded(kind).ranges(span));
            sum.add_products(
                pairs.map(|(&multiplier, bounds)| (multiplier, finite_end(bounds, (multiplier > 0.0) != maximize))),
            );
        }
    })
}

/// The multipliers, with zero for each that prices an infinite bound.
pub(crate) fn without_invalid<'a>(cx: &Context<'_>, kind: Kind, multipliers: &'a [f64]) -> Cow<'a, [f64]> {
    Cow::Owned(cx.tabulate(multipliers.len(), |index| {
        let is_valid = cx.model.valid_multipliers(Item::new(kind, index)).contains(multipliers[index]);
        if is_valid { multipliers[index] } else { 0.0 }
    }))
}
