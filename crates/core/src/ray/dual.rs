//! A dual ray `(y, r)`: with `A'y + r = 0`, the priced bounds add up to `0 >= gain > 0`.

use super::{Assessment, Brief, LineAllowance, Ray, Violations, clean, norm_of};
use crate::{
    causes::Explanation,
    context::Context,
    dual::{ImpliedCosts, Multipliers, priced_total},
    exact::{Allowance, Exact, Range},
    model::{Item, Kind},
};

pub(crate) struct DualRay<'a> {
    cx: &'a Context<'a>,
    path: &'a str,
    multipliers: &'a Multipliers<'a>,
    norm: Exact,
}

impl<'a> DualRay<'a> {
    pub fn new(cx: &'a Context<'a>, path: &'a str, multipliers: &'a Multipliers<'a>) -> Self {
        let costs = multipliers.r.map_or_else(|| multipliers.implied.norm(), |r| norm_of(r).into());
        Self { cx, path, multipliers, norm: costs.max(norm_of(multipliers.y).into()) }
    }

    pub(super) fn cleaned_rows(&self, cut: f64) -> Vec<f64> {
        let valid = |row| self.cx.model.valid_multipliers(Item::new(Kind::LinearConstraint, row));
        clean(self.cx, self.multipliers.y, cut, valid)
    }

    /// `s * sum w * (the finite bound it prices)`, given the variables' part of the sum.
    pub(super) fn gain(&self, y: &[f64], priced_variables: Exact) -> Exact {
        (priced_total(self.cx, Kind::LinearConstraint, y) + priced_variables) * self.cx.model.sense()
    }
}

impl Ray for DualRay<'_> {
    fn norm(&self) -> &Exact {
        &self.norm
    }

    fn as_sent(&self) -> Assessment<'_> {
        let (multipliers, allowance) = (self.multipliers, Allowance::absolute(&self.norm * self.cx.tolerances.ray));
        let signs = multipliers.sign_breaches(&allowance).map(|(kind, breaches)| {
            let allowance = allowance.clone();
            Violations::new(breaches, move |index| {
                multipliers.describe_sign(self.path, Item::new(kind, index), &allowance, &self.norm)
            })
        });
        let lines = Violations::new(multipliers.residual_breaches(&allowance), move |variable| {
            let (item, line) = (Item::new(Kind::Variable, variable), multipliers.residual(variable));
            let measurement = Range::ZERO.measure(&line, &allowance);
            self.cx.place(self.path).measured_in(&self.norm, item, &measurement, &line, |name, figures| {
                format!("{name} does not cancel: its entry of A'y + r has magnitude {}", figures.violation)
            })
        });
        let gain = self.gain(multipliers.y, multipliers.priced_variables());
        Assessment { gain, violations: signs.into_iter().chain([lines]).collect() }
    }

    /// Takes `r = -A'y`. What a variable's finite bounds cannot price is left over as its line's violation.
    fn cleaned<T>(&self, cut: f64, then: impl FnOnce(Assessment<'_>) -> T) -> T {
        let (cx, y) = (self.cx, self.cleaned_rows(cut));
        let costs = ImpliedCosts::new(cx, &y, None);
        let gain = self.gain(&y, costs.priced_total());
        let allowance = LineAllowance::new(cx, &gain);
        let valid = |variable| cx.model.valid_multipliers(Item::new(Kind::Variable, variable));
        let breaches = costs.scan(|j, rough| allowance.judge(valid(j), rough, &costs.get(j)));
        let lines = Violations::new(breaches, |variable| {
            let (item, line) = (Item::new(Kind::Variable, variable), costs.get(variable));
            let measurement = allowance.measure(valid(variable), &line);
            cx.place(self.path).measured_in(&self.norm, item, &measurement, &line, |name, figures| {
                format!("{name} is left with weight {} on a side with no bound", Brief(-figures.value.0))
            })
        });
        then(Assessment { gain, violations: vec![lines] })
    }

    fn unsupported(&self) -> Option<String> {
        None
    }

    fn undecidable(&self) -> Option<String> {
        let reason = "it is no proof for the linear constraints alone, and the model has quadratic or cone constraints";
        (self.cx.model.quadratics.len() + self.cx.model.cones.len() > 0).then(|| reason.into())
    }

    fn sign_convention(&self, holds: bool) -> Option<Explanation> {
        self.multipliers.sign_convention("ray", |other| {
            let ray = DualRay::new(self.cx, self.path, other);
            (!holds || ray.as_sent().passes()) && ray.proving_cut().is_some()
        })
    }
}
