//! A dual ray `(y, r)`: with `A'y + r = 0`, the priced bounds add up to `0 >= gain > 0`.

use super::{
    allowance::LineAllowance,
    assessment::{Assessment, Ray, Violations},
};
use crate::{
    arithmetic::exact::{Allowance, Exact, Range},
    context::Context,
    kinds::Ability,
    model::{Item, Kind},
    rules::{
        causes::Explanation,
        cleaning::{clean, norm_of},
        dual::{ImpliedCosts, Multipliers, Total, priced_total},
    },
    spelling::Brief,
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

    /// The gain of `y` with the reduced costs that it implies, or the sum of that gain's terms' magnitudes.
    pub(super) fn implied_gain(&self, y: &[f64], total: Total) -> Exact {
        let variables = ImpliedCosts::new(self.cx, y, None).priced_total(total);
        let sign = if total == Total::Signed { self.cx.model.sense() } else { 1.0 };
        (priced_total(self.cx, Kind::LinearConstraint, y, total) + variables) * sign
    }
}

impl Ray for DualRay<'_> {
    fn entries(&self) -> &[f64] {
        self.multipliers.y
    }

    fn norm(&self) -> &Exact {
        &self.norm
    }

    fn as_sent(&self) -> Assessment<'_> {
        let multipliers = self.multipliers;
        let allowance = Allowance::absolute(&self.norm * self.cx.tolerances.ray);
        let signs = multipliers.sign_breaches(&allowance, &allowance).map(|(kind, breaches)| {
            let allowance = allowance.clone();
            Violations::new(breaches, move |index| {
                multipliers.describe_sign(self.path, Item::new(kind, index), &allowance, &self.norm)
            })
        });
        let lines = Violations::new(multipliers.residual_breaches(&allowance), move |variable| {
            let item = Item::new(Kind::Variable, variable);
            let line = multipliers.residual(variable);
            let measurement = Range::ZERO.measure(&line, &allowance);
            self.cx.place(self.path).measured_in(&self.norm, item, &measurement, &line, |name, figures| {
                format!("{name} does not cancel: its entry of A'y + r has magnitude {}", figures.violation)
            })
        });
        let gain = (multipliers.priced_rows() + multipliers.priced_variables()) * self.cx.model.sense();
        Assessment { gain, violations: signs.into_iter().chain([lines]).collect() }
    }

    /// Takes `r = -A'y`. What a variable's finite bounds cannot price is left over as its line's violation.
    fn cleaned<T>(&self, cut: f64, fraction: f64, then: impl FnOnce(Assessment<'_>) -> T) -> T {
        let cx = self.cx;
        let y = self.cleaned_rows(cut);
        let costs = ImpliedCosts::new(cx, &y, None);
        let gain = self.implied_gain(&y, Total::Signed);
        let allowance = LineAllowance::of_gain(fraction, &gain, self.implied_gain(&y, Total::Magnitudes));
        let valid = |variable| cx.model.valid_multipliers(Item::new(Kind::Variable, variable));
        let breaches = costs.scan(|j, rough| allowance.judge(valid(j), rough, &costs.get(j)));
        let lines = Violations::new(breaches, |variable| {
            let item = Item::new(Kind::Variable, variable);
            let line = costs.get(variable);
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
        self.cx.model.lacking(Ability::DualRay).map(|_| reason.into())
    }

    fn sign_convention(&self, holds: bool) -> Option<Explanation> {
        self.multipliers.sign_convention("ray", |other| {
            let ray = DualRay::new(self.cx, self.path, other);
            (!holds || ray.as_sent().passes()) && ray.proving_cut(self.cx.tolerances.ray_perturbation()).is_some()
        })
    }
}
