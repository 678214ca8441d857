//! Sums of products, the one shape that every activity, residual and gain has.

use super::{Exact, Sum};
use crate::model::Item;

/// Far above all that underflow can lose in a sum, and far below any figure of a real model.
pub(super) const UNDERFLOW: f64 = 1e-200;

/// The term `coefficient * value * partner`, which comes from `source`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Product {
    pub source: Option<Item>,
    pub coefficient: f64,
    pub value: f64,
    /// 1 in a linear term.
    pub partner: f64,
}

impl Product {
    #[inline(always)]
    pub fn linear(source: Item, coefficient: f64, value: f64) -> Self {
        Self { source: Some(source), coefficient, value, partner: 1.0 }
    }

    #[inline(always)]
    pub fn constant(value: f64) -> Self {
        Self { source: None, coefficient: value, value: 1.0, partner: 1.0 }
    }

    /// In plain `f64`, for ranking.
    pub fn magnitude(&self) -> f64 {
        if self.value == 0.0 || self.partner == 0.0 {
            0.0
        } else {
            (self.coefficient * self.value * self.partner).abs()
        }
    }
}

/// A sum and the sum of its terms' magnitudes in `f64`, each within `error` of the truth.
/// After an overflow `error` is infinite or NaN, which fails every comparison.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rough {
    pub value: f64,
    pub scale: f64,
    pub error: f64,
}

impl Rough {
    /// Each term is rounded at most `terms + 1` times, by `EPSILON / 2` each: the bound has a factor of 2 to spare.
    #[inline(always)]
    pub fn of_terms(value: f64, scale: f64, terms: u32) -> Self {
        Self { value, scale, error: (f64::from(terms) + 2.0) * f64::EPSILON * scale + UNDERFLOW }
    }

    /// One more term, which is exact.
    #[inline(always)]
    pub fn plus(self, term: f64) -> Self {
        self.merge(Self { value: term, scale: term.abs(), error: 0.0 })
    }

    #[inline(always)]
    pub fn merge(self, other: Self) -> Self {
        let scale = self.scale + other.scale;
        Self { value: self.value + other.value, scale, error: self.error + other.error + f64::EPSILON * scale }
    }

    #[inline(always)]
    pub fn of(products: &(impl Products + ?Sized)) -> Self {
        let (mut value, mut scale, mut terms, mut partners) = (0.0, 0.0, 0_u32, 0.0);
        products.for_each(|product| {
            let term = product.coefficient * product.value * product.partner;
            value += term;
            scale += term.abs();
            terms = terms.saturating_add(1);
            partners += product.partner.abs();
        });
        let mut rough = Self::of_terms(value, scale, terms);
        // The partner magnifies an underflow of the first two factors.
        rough.error += UNDERFLOW * partners;
        rough
    }

    /// Whether the sum is positive, where the error leaves no doubt of its sign.
    #[inline(always)]
    pub fn certainly_positive(&self) -> Option<bool> {
        (self.value.abs() > self.error).then_some(self.value > 0.0)
    }
}

pub(crate) trait Products {
    fn for_each(&self, visit: impl FnMut(Product));

    #[inline(always)]
    fn rough(&self) -> Rough {
        Rough::of(self)
    }

    /// Adds `factor` times these terms.
    fn add_to(&self, sum: &mut Sum, factor: f64) {
        self.for_each(|term| sum.add_product_of(term.coefficient, term.value, term.partner, factor));
    }

    fn sum(&self) -> Sum {
        let mut sum = Sum::new();
        self.add_to(&mut sum, 1.0);
        sum
    }

    fn exact(&self) -> Exact {
        self.sum().exact()
    }

    /// The sum of the terms' magnitudes.
    fn scale(&self) -> Exact {
        let mut sum = Sum::new();
        self.for_each(|term| sum.add_product_of(term.coefficient.abs(), term.value.abs(), term.partner.abs(), 1.0));
        sum.exact()
    }
}

impl Products for Product {
    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(Product)) {
        visit(*self);
    }
}

impl<P: Products> Products for &P {
    #[inline(always)]
    fn for_each(&self, visit: impl FnMut(Product)) {
        P::for_each(self, visit);
    }

    #[inline(always)]
    fn rough(&self) -> Rough {
        P::rough(self)
    }
}
