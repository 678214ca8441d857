//! Sums of products, the one shape that every activity, residual and gain has.

use super::{Exact, Sum};

/// Far above all that underflow can lose in a sum, and far below any figure of a real model.
pub(super) const UNDERFLOW: f64 = 1e-200;

/// The term `coefficient * value * partner`, which comes from `source`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Product<S> {
    pub source: Option<S>,
    pub coefficient: f64,
    pub value: f64,
    /// 1 in a linear term.
    pub partner: f64,
    /// The index of the variable that `partner` is the value of.
    pub partner_variable: Option<u32>,
}

impl<S> Product<S> {
    #[inline(always)]
    pub fn linear(source: S, coefficient: f64, value: f64) -> Self {
        Self { source: Some(source), coefficient, value, partner: 1.0, partner_variable: None }
    }

    #[inline(always)]
    pub fn constant(value: f64) -> Self {
        Self { source: None, coefficient: value, value: 1.0, partner: 1.0, partner_variable: None }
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
        let mut value = 0.0;
        let mut scale = 0.0;
        let mut terms = 0_u32;
        let mut partners = 0.0;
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

    /// In twice the precision, by Ogita, Rump and Oishi's Dot2. The error is infinite unless the terms are linear.
    pub fn compensated(products: &impl Products) -> Self {
        let mut value = 0.0;
        let mut lost = 0.0;
        let mut scale = 0.0;
        let mut terms = 1.0;
        products.for_each(|term| {
            let (product, remainder) = split_product(term.coefficient, term.value);
            let total: f64 = value + product;
            let absorbed = total - value;
            lost += (value - (total - absorbed)) + (product - absorbed) + remainder;
            (value, scale) = (total, scale + product.abs());
            terms += if term.partner == 1.0 { 1.0 } else { f64::INFINITY };
        });
        let value = value + lost;
        let doubt = terms * f64::EPSILON;
        Self { value, scale, error: f64::EPSILON * value.abs() + doubt * doubt * scale + UNDERFLOW }
    }

    /// Whether the sum is positive, where the error leaves no doubt of its sign.
    #[inline(always)]
    pub fn certainly_positive(&self) -> Option<bool> {
        (self.value.abs() > self.error).then_some(self.value > 0.0)
    }
}

/// The rounded product and what it leaves out, by Dekker's halves. After an overflow, that is not finite.
#[inline(always)]
fn split_product(a: f64, b: f64) -> (f64, f64) {
    let halves = |value: f64| {
        let spread = value * 134_217_729.0;
        let high = spread - (spread - value);
        (high, value - high)
    };
    let (a_high, a_low) = halves(a);
    let (b_high, b_low) = halves(b);
    let product = a * b;
    (product, a_low * b_low - (product - a_high * b_high - a_low * b_high - a_high * b_low))
}

pub(crate) trait Products {
    /// What a term can be traced to.
    type Source: Copy;

    fn for_each(&self, visit: impl FnMut(Product<Self::Source>));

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

impl<S: Copy> Products for Product<S> {
    type Source = S;

    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(Self)) {
        visit(*self);
    }
}

impl<P: Products> Products for &P {
    type Source = P::Source;

    #[inline(always)]
    fn for_each(&self, visit: impl FnMut(Product<P::Source>)) {
        P::for_each(self, visit);
    }

    #[inline(always)]
    fn rough(&self) -> Rough {
        P::rough(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Products for Vec<(f64, f64)> {
        type Source = ();

        fn for_each(&self, visit: impl FnMut(Product<()>)) {
            self.iter().map(|&(a, b)| Product::linear((), a, b)).for_each(visit);
        }
    }

    #[test]
    fn a_compensated_sum_is_within_its_error() {
        let mut random = fastrand::Rng::with_seed(4);
        for round in 0..5_000 {
            let spread = [0, 10, 600][round % 3];
            let mut double = || (random.f64() - 0.5) * 2_f64.powi(random.i32(-spread..=spread));
            let mut terms: Vec<_> = (0..round % 20).map(|_| (double(), double())).collect();
            terms.extend(Some((terms.rough().value, -1.0)).filter(|term| term.0.is_finite()));
            let Rough { value, scale, error } = Rough::compensated(&terms);
            assert!(!error.is_finite() || (terms.exact() - value).abs() <= error.into(), "{terms:?}");
            assert!(spread > 10 || error <= 1e-28 * scale + UNDERFLOW);
        }
    }
}
