//! The multipliers of a dual solution or a dual ray, with reduced costs that were sent or are implied.

use optverify_proto::v1::{Cause, Diagnostic};

use super::{
    implied::{Gradients, Implied, ImpliedCosts},
    pricing::{Total, priced_total},
};
use crate::{
    arithmetic::exact::{Allowance, Exact, Measurement, Miss, Products, Range, Rough},
    context::Context,
    model::{Item, Kind, Product},
    report::{Breaches, Place},
    rules::causes::Explanation,
};

pub(crate) struct Multipliers<'a> {
    cx: &'a Context<'a>,
    pub y: &'a [f64],
    /// None where `reduced_costs` is wholly empty: the implied ones then stand in.
    pub r: Option<&'a [f64]>,
    /// None for a ray.
    pub gradients: Option<Gradients<'a>>,
    pub implied: ImpliedCosts<'a>,
}

/// One entity's multiplier.
pub(crate) enum Multiplier<'a> {
    Sent(f64),
    Implied(Implied<'a>),
}

impl Products for Multiplier<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        match self {
            Self::Sent(value) => visit(Product::constant(*value)),
            Self::Implied(cost) => cost.for_each(visit),
        }
    }
}

/// An implied reduced cost less the one that was sent.
pub(crate) struct Residual<'a> {
    implied: Implied<'a>,
    sent: Product,
}

impl Products for Residual<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        self.implied.for_each(&mut visit);
        visit(self.sent);
    }
}

impl<'a> Multipliers<'a> {
    /// Those that an answer can give multipliers for. A model with any other lacks `Ability::Duality`.
    pub const KINDS: [Kind; 3] = [Kind::LinearConstraint, Kind::Variable, Kind::QuadraticConstraint];

    pub fn new(cx: &'a Context<'a>, y: &'a [f64], r: Option<&'a [f64]>, gradients: Option<Gradients<'a>>) -> Self {
        Self { cx, y, r, gradients, implied: ImpliedCosts::new(cx, y, gradients) }
    }

    /// A basis's own `y`, with what each lost to rounding.
    pub fn with_lost(mut self, lost: Option<&'a [f64]>) -> Self {
        self.implied.lost = lost;
        self
    }

    pub fn mu(&self) -> &'a [f64] {
        self.gradients.map_or(&[], |gradients| gradients.mu)
    }

    /// None for implied reduced costs.
    #[inline(always)]
    fn sent(&self, kind: Kind) -> Option<&'a [f64]> {
        match kind {
            Kind::Variable => self.r,
            Kind::LinearConstraint => Some(self.y),
            Kind::QuadraticConstraint => Some(self.mu()),
            Kind::Objective
            | Kind::AuxiliaryObjective
            | Kind::Sos1Constraint
            | Kind::Sos2Constraint
            | Kind::IndicatorConstraint
            | Kind::ConeConstraint => Some(&[]),
        }
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.sent(kind).map_or(self.cx.model.variables.len(), <[f64]>::len)
    }

    pub fn get(&self, item: Item) -> Multiplier<'_> {
        match self.sent(item.kind) {
            Some(sent) => Multiplier::Sent(sent[item.index]),
            None => Multiplier::Implied(self.implied.get(item.index)),
        }
    }

    /// Holds each multiplier of one kind against its range.
    #[inline(always)]
    pub fn scan(&self, kind: Kind, allowance: &Allowance, range: impl Fn(Item) -> Range + Sync + Send) -> Breaches {
        let range = |index| range(Item::new(kind, index));
        match self.sent(kind) {
            Some(sent) => self.cx.scan(sent.len(), |index| range(index).judge_value(sent[index], allowance)),
            None => self.implied.scan_ranges(allowance, range),
        }
    }

    /// The multipliers that price an infinite bound, for each of [`Self::KINDS`]. Implied ones have their own allowance.
    pub fn sign_breaches(&self, allowance: &Allowance, implied: &Allowance) -> [(Kind, Breaches); 3] {
        let model = self.cx.model;
        Self::KINDS.map(|kind| match self.sent(kind) {
            Some(sent) => {
                let judge = |index| model.valid_multipliers(Item::new(kind, index)).judge_value(sent[index], allowance);
                (kind, self.cx.scan_unless(sent.len(), |span| model.are_valid(kind, span, sent), judge))
            }
            None => (kind, self.scan(kind, implied, |item| model.valid_multipliers(item))),
        })
    }

    pub fn measure_sign(&self, item: Item, allowance: &Allowance) -> Measurement {
        self.cx.model.valid_multipliers(item).measure(&self.get(item), allowance)
    }

    /// `path` is that of the dual solution or the ray. Figures are divided by `unit`.
    pub fn describe_sign(&self, path: &str, item: Item, allowance: &Allowance, unit: &Exact) -> Diagnostic {
        let vector = match item.kind {
            Kind::Variable => ".reduced_costs",
            Kind::LinearConstraint => ".dual_values",
            _ => ".quadratic_dual_values",
        };
        let field = format!("{path}{}", if path.ends_with("basis") { "" } else { vector });
        let measurement = self.measure_sign(item, allowance);
        let side = self.cx.model.priced_side(measurement.value.is_positive());
        Place { model: self.cx.model, field: &field }.measured_in(
            unit,
            item,
            &measurement,
            &self.get(item),
            |name, figures| {
                format!("the multiplier of {name} is {}, a sign that needs a finite {side} bound", figures.value)
            },
        )
    }

    /// Implied reduced costs leave no residual.
    pub fn residual_breaches(&self, allowance: &Allowance) -> Breaches {
        match self.r {
            Some(_) => self.implied.scan(move |variable, rough| self.judge_residual(variable, rough, allowance)),
            None => Breaches::keeping(0),
        }
    }

    /// `rough` is the sum of the variable's implied cost.
    #[inline(always)]
    pub fn judge_residual(&self, variable: usize, rough: Rough, allowance: &Allowance) -> Miss {
        let Some(r) = self.r else { return Miss::NONE };
        Range::ZERO.judge_from(rough.plus(-r[variable]), || self.residual(variable), allowance)
    }

    #[inline(always)]
    pub fn residual(&self, variable: usize) -> Residual<'_> {
        let sent = Product::linear(Item::new(Kind::Variable, variable), -1.0, self.r.map_or(0.0, |r| r[variable]));
        Residual { implied: self.implied.get(variable), sent }
    }

    /// The sum of each row's multiplier times the finite bound that it prices.
    pub fn priced_rows(&self) -> Exact {
        let cx = self.cx;
        let kind = Kind::LinearConstraint;
        let lost = self.implied.lost.map(|lost| {
            let bound = |row| cx.model.priced_bound(Item::new(kind, row), self.y[row] > 0.0);
            cx.total(lost.len(), |sum, span| sum.add_products(span.map(|row| (lost[row], bound(row)))))
        });
        priced_total(cx, kind, self.y, Total::Signed) + lost.unwrap_or_default()
    }

    /// The sum of each reduced cost times the finite bound that it prices.
    pub fn priced_variables(&self) -> Exact {
        match self.r {
            Some(r) => priced_total(self.cx, Kind::Variable, r, Total::Signed),
            None => self.implied.priced_total(Total::Signed),
        }
    }

    /// The share in that of the noise: the reduced costs of at most `perturbation` times their column's scale.
    pub fn priced_noise(&self) -> Exact {
        let model = self.cx.model;
        let perturbation = self.cx.tolerances.perturbation;
        self.cx.total(model.variables.len(), |sum, span| {
            for item in span.map(|variable| Item::new(Kind::Variable, variable)) {
                let cost = self.get(item);
                let column = self.implied.get(item.index);
                let estimate = cost.sum().estimate();
                let rough = column.rough();
                let bound = model.priced_bound(item, estimate > 0.0);
                let is_signal = estimate.abs() > 2.0 * perturbation * (rough.scale + rough.error) + rough.error;
                if estimate != 0.0 && bound != 0.0 && !is_signal && cost.exact().abs() <= column.scale() * perturbation
                {
                    cost.add_to(sum, bound);
                }
            }
        })
    }

    /// Tries each known sign convention, and names the first under which `holds`.
    pub fn sign_convention(&self, part: &str, holds: impl Fn(&Multipliers<'_>) -> bool) -> Option<Explanation> {
        type Rows = fn(Range) -> bool;
        let conventions: [(Rows, bool, &str); 5] = [
            (|_| true, true, "all multipliers"),
            (|_| true, false, "the constraints' multipliers"),
            (|_| false, true, "the reduced costs"),
            (|row| row.lower.is_finite() && !row.upper.is_finite(), false, "the multipliers of the >= constraints"),
            (|row| !row.lower.is_finite() && row.upper.is_finite(), false, "the multipliers of the <= constraints"),
        ];
        let (_, _, negated) = conventions.into_iter().find(|&(negates_row, negates_costs, _)| {
            let flip = |kind, values: &[f64]| {
                let negates = |index| negates_row(self.cx.model.bounded(kind).range(index));
                self.cx.tabulate(values.len(), |index| if negates(index) { -values[index] } else { values[index] })
            };
            let y = flip(Kind::LinearConstraint, self.y);
            let mu = flip(Kind::QuadraticConstraint, self.mu());
            let r: Option<Vec<f64>> = self.r.filter(|_| negates_costs).map(|r| r.iter().map(|cost| -cost).collect());
            let gradients = self.gradients.map(|gradients| Gradients { mu: &mu, ..gradients });
            let is_changed = y != self.y || mu != self.mu() || r.is_some();
            is_changed && holds(&Multipliers::new(self.cx, &y, r.as_deref().or(self.r), gradients))
        })?;
        let side = self.cx.model.priced_side(true);
        let help = format!(
            "The {part} holds with {negated} negated. In MathOpt's convention, a positive multiplier of this model \
             belongs to a {side} bound."
        );
        Some(Explanation::new(Cause::SignConvention, help.replace("a upper", "an upper")))
    }
}
