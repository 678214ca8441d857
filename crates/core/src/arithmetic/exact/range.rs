//! The one comparison behind most rules: does a sum miss a range by more than is allowed?

use super::{Exact, Product, Products, Rough, products::UNDERFLOW};

/// [`Miss::amount`] is within `RESOLUTION * max(1, amount)` of the true miss.
pub(crate) const RESOLUTION: f64 = 1e-10;
/// Covers the few roundings of a comparison itself.
const MARGIN: f64 = 16.0 * f64::EPSILON;

/// A miss of up to `absolute + relative * scale` passes.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    absolute: Exact,
    rounded: f64,
    relative: f64,
}

impl Allowance {
    pub fn new(absolute: impl Into<Exact>, relative: f64) -> Self {
        let absolute = absolute.into();
        Self { rounded: absolute.to_f64(), absolute, relative }
    }

    pub fn absolute(absolute: impl Into<Exact>) -> Self {
        Self::new(absolute, 0.0)
    }

    pub fn at(&self, scale: &Exact) -> Exact {
        &self.absolute + scale * self.relative
    }

    /// Whether `miss` is beyond the allowance, if `error` in it and the error in the scale leave no doubt.
    #[inline(always)]
    fn is_exceeded(&self, miss: f64, error: f64, rough: &Rough) -> Option<bool> {
        let allowed = self.rounded + self.relative * rough.scale;
        let doubt = 2.0 * (error + self.relative * rough.error) + MARGIN * allowed;
        if miss + doubt < allowed {
            Some(false)
        } else if miss - doubt > allowed && miss.is_finite() {
            Some(true)
        } else {
            None
        }
    }
}

/// How a sum stands against a range. `violated` is exact.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Miss {
    pub violated: bool,
    /// The distance from the range, for ranking. Never negative or NaN.
    pub amount: f64,
}

impl Miss {
    pub const NONE: Self = Self { violated: false, amount: 0.0 };

    /// For a rule that has no magnitude.
    pub fn when(violated: bool) -> Self {
        Self { violated, amount: 0.0 }
    }
}

/// The exact figures of a miss.
#[derive(Clone, Debug)]
pub(crate) struct Measurement {
    pub value: Exact,
    /// The end of the range that is missed by most, or is nearest.
    pub limit: f64,
    /// Zero inside the range.
    pub violation: Exact,
    pub tolerance: Exact,
    pub scale: Exact,
}

impl Measurement {
    pub fn is_violated(&self) -> bool {
        self.violation > self.tolerance
    }
}

/// `lower` is finite or -inf, `upper` finite or +inf, and they may be inverted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    pub lower: f64,
    pub upper: f64,
}

impl Range {
    pub const ZERO: Self = Self::point(0.0);
    pub const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub const fn point(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    /// Zero, with the positive numbers, the negative ones, both or neither.
    #[inline(always)]
    pub fn signs(may_be_negative: bool, may_be_positive: bool) -> Self {
        // A table, since a branch on this would be unpredictable.
        const END: [f64; 2] = [0.0, f64::INFINITY];
        Self { lower: 0.0 - END[usize::from(may_be_negative)], upper: END[usize::from(may_be_positive)] }
    }

    /// Whether each end is zero or infinite.
    #[inline(always)]
    pub fn is_cone(self) -> bool {
        // Doubling changes every other number, and this test is the quickest.
        (self.lower + self.lower == self.lower) & (self.upper + self.upper == self.upper)
    }

    #[inline(always)]
    pub fn contains(self, value: f64) -> bool {
        (self.lower <= value) & (value <= self.upper)
    }

    #[inline(always)]
    pub fn judge(self, terms: &impl Products, allowance: &Allowance) -> Miss {
        self.judge_from(terms.rough(), || terms, allowance)
    }

    /// For a caller who already has the rough sum of the terms, which are then seldom needed.
    #[inline(always)]
    pub fn judge_from<P: Products>(self, rough: Rough, terms: impl FnOnce() -> P, allowance: &Allowance) -> Miss {
        self.screen(rough, allowance).unwrap_or_else(|| self.refine(rough, &terms(), allowance))
    }

    /// The amount is zero just when the value is inside the range.
    #[inline(always)]
    pub fn judge_value(self, value: f64, allowance: &Allowance) -> Miss {
        if self.contains(value) {
            return Miss::NONE;
        }

        self.judge_from(Rough::of_terms(value, value.abs(), 0), || Product::<()>::constant(value), allowance)
    }

    /// The first stage: an answer only where the rough sum settles both the verdict and the amount.
    #[inline(always)]
    pub fn screen(self, rough: Rough, allowance: &Allowance) -> Option<Miss> {
        // A NaN is lost here, but the error is then not finite either.
        let below = self.lower - rough.value;
        let above = rough.value - self.upper;
        let miss = if below > above { below } else { above };
        let violated = allowance.is_exceeded(miss, rough.error, &rough)?;
        let resolved =
            rough.error <= RESOLUTION / 2.0 || miss + 2.0 * rough.error < 0.0 || rough.error <= RESOLUTION / 2.0 * miss;
        resolved.then_some(Miss { violated, amount: if miss > 0.0 { miss } else { 0.0 } })
    }

    /// The second stage, and the third for a miss within a few ulps of the allowance.
    #[cold]
    fn refine(self, rough: Rough, terms: &impl Products, allowance: &Allowance) -> Miss {
        let mut sum = terms.sum();
        let mut amount: f64 = 0.0;
        if self.upper.is_finite() {
            sum.add(-self.upper);
            let above = sum.estimate();
            amount = if self.lower == self.upper { above.abs() } else { above.max(0.0) };
        }
        if self.lower.is_finite() && self.lower != self.upper {
            sum.add(if self.upper.is_finite() { self.upper } else { 0.0 });
            sum.add(-self.lower);
            amount = amount.max(-sum.estimate());
        }
        if amount == 0.0 {
            return Miss::NONE;
        }
        let violated = allowance
            .is_exceeded(amount, UNDERFLOW, &rough)
            .unwrap_or_else(|| self.measure(terms, allowance).is_violated());
        Miss { violated, amount }
    }

    pub fn measure(self, terms: &impl Products, allowance: &Allowance) -> Measurement {
        let value = terms.exact();
        let scale = terms.scale();
        let below = self.lower.is_finite().then(|| Exact::from(self.lower) - &value);
        let above = self.upper.is_finite().then(|| &value - self.upper);
        let (miss, limit) = if below > above { (below, self.lower) } else { (above, self.upper) };
        let violation = miss.filter(Exact::is_positive).unwrap_or_default();
        Measurement { value, limit, violation, tolerance: allowance.at(&scale), scale }
    }
}
