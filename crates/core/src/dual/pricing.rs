//! Which bound a multiplier prices: the lower when `s * w > 0`, the upper when `s * w < 0`.

use std::{borrow::Cow, hint::select_unpredictable};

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
        let bounds = self.bounded(item.kind).range(item.index);
        let bound = select_unpredictable(is_positive != self.maximize, bounds.lower.to_bits(), bounds.upper.to_bits());
        f64::from_bits(select_unpredictable(f64::from_bits(bound).is_finite(), bound, 0))
    }

    /// "lower" or "upper".
    pub(crate) fn priced_side(&self, is_positive: bool) -> &'static str {
        if is_positive != self.maximize { "lower" } else { "upper" }
    }
}

/// The sum of each multiplier times the finite bound that it prices.
#[inline(always)]
pub(crate) fn priced_total(cx: &Context<'_>, kind: Kind, multipliers: &[f64]) -> Exact {
    cx.total(multipliers.len(), |sum, span| {
        for index in span {
            let multiplier = multipliers[index];
            sum.add_product(multiplier, cx.model.priced_bound(Item::new(kind, index), multiplier > 0.0));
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
