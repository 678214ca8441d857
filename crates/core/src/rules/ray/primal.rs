//! A primal ray `d`: it improves the objective, and no bound or row ever stops it.

use optverify_proto::v1::Cause;

use super::{
    allowance::LineAllowance,
    assessment::{Assessment, Ray, Violations},
};
use crate::{
    arithmetic::{
        exact::{Exact, Products, Range},
        factor::Convexity,
    },
    context::Context,
    kinds::Ability,
    model::{DerivativeTerm, Dot, DotProduct, Item, Kind, Product, Terms},
    rules::{
        causes::Explanation,
        cleaning::{clean, norm_of},
        convexity::convexity,
    },
    spelling::Brief,
};

pub(crate) struct PrimalRay<'a> {
    cx: &'a Context<'a>,
    field: String,
    direction: &'a [f64],
    norm: Exact,
}

/// The directions that move towards no finite bound.
fn unblocked(bounds: Range) -> Range {
    Range::signs(!bounds.lower.is_finite(), !bounds.upper.is_finite())
}

/// One entry of the objective's Hessian times the direction.
struct Curvature<'a> {
    derivatives: &'a [DerivativeTerm],
    direction: &'a [f64],
}

impl Products for Curvature<'_> {
    type Source = Item;

    fn for_each(&self, mut visit: impl FnMut(Product)) {
        for term in self.derivatives.iter().filter(|term| term.constraint.is_none()) {
            if let Some(partner) = term.partner.map(|partner| partner as usize) {
                visit(Product::linear(Item::new(Kind::Variable, partner), term.coefficient, self.direction[partner]));
            }
        }
    }
}

impl<'a> PrimalRay<'a> {
    pub fn new(cx: &'a Context<'a>, path: &str, direction: &'a [f64]) -> Self {
        Self { cx, field: format!("{path}.variable_values"), direction, norm: norm_of(direction).into() }
    }

    /// The terms of the gain, `-s * c'd`.
    fn gain<'b>(&'b self, direction: &'b [f64]) -> Dot<'b> {
        let slope = self.cx.model.objective().linear.dot(Kind::Variable, direction);
        if self.cx.model.maximize { slope } else { slope.negated() }
    }

    /// Holds each line of one kind against its range.
    fn lines<'b, P: Terms>(
        &'b self,
        kind: Kind,
        allowance: LineAllowance,
        line: impl Fn(usize) -> (Range, P) + Sync + Send + 'b,
        wording: fn(String, f64) -> String,
    ) -> Violations<'b> {
        let breaches = self.cx.scan(self.cx.model.labels(kind).len(), |index| {
            let (range, terms) = line(index);
            allowance.judge(range, terms.rough(), &terms)
        });
        Violations::new(breaches, move |index| {
            let (range, terms) = line(index);
            let item = Item::new(kind, index);
            let measurement = allowance.measure(range, &terms);
            self.cx.place(&self.field).measured_in(&self.norm, item, &measurement, &terms, |name, figures| {
                wording(name.to_string(), figures.value.0)
            })
        })
    }

    fn assess<'b>(
        &'b self,
        direction: &'b [f64],
        gain: Exact,
        (allowance, for_curvature): (LineAllowance, LineAllowance),
    ) -> Assessment<'b> {
        let model = self.cx.model;
        let moves: fn(String, f64) -> String = |name, rate| {
            let side = if rate > 0.0 { "upper" } else { "lower" };
            format!("the ray moves {name} towards its finite {side} bound, at rate {}", Brief(rate))
        };
        let entry = move |j| {
            (unblocked(model.variables.range(j)), Product::linear(Item::new(Kind::Variable, j), 1.0, direction[j]))
        };
        let row = move |i| (unblocked(model.rows.range(i)), model.matrix.line(i).dot(Kind::Variable, direction));
        let mut violations = vec![
            self.lines(Kind::Variable, allowance.clone(), entry, moves),
            self.lines(Kind::LinearConstraint, allowance, row, moves),
        ];
        if model.objective().is_quadratic() {
            let curvature =
                move |j| (Range::ZERO, Curvature { derivatives: model.columns().derivatives(j), direction });
            violations.push(self.lines(Kind::Variable, for_curvature, curvature, |name, rate| {
                format!("the objective curves along the ray: its slope in {name} changes at rate {}", Brief(rate))
            }));
        }
        Assessment { gain, violations }
    }
}

impl Ray for PrimalRay<'_> {
    fn entries(&self) -> &[f64] {
        self.direction
    }

    fn norm(&self) -> &Exact {
        &self.norm
    }

    fn as_sent(&self) -> Assessment<'_> {
        let allowance = LineAllowance::absolute(&self.norm * self.cx.tolerances.ray);
        self.assess(self.direction, self.gain(self.direction).exact(), (allowance.clone(), allowance))
    }

    fn cleaned<T>(&self, cut: f64, fraction: f64, then: impl FnOnce(Assessment<'_>) -> T) -> T {
        let direction = clean(self.cx, self.direction, cut, |j| unblocked(self.cx.model.variables.range(j)));
        let gain = self.gain(&direction).exact();
        let allowance = LineAllowance::of_gain(fraction, &gain, self.gain(&direction).scale());
        // Any curvature at all stops the objective's fall in the end.
        then(self.assess(&direction, gain, (allowance, LineAllowance::absolute(Exact::default()))))
    }

    fn unsupported(&self) -> Option<String> {
        if self.cx.model.has_auxiliaries() {
            return Some("the model has auxiliary objectives".into());
        }
        self.cx.model.lacking(Ability::PrimalRay).map(|_| "the model has constraints that are not linear".into())
    }

    fn undecidable(&self) -> Option<String> {
        match convexity(self.cx, &[]) {
            Convexity::Convex | Convexity::Doubtful { .. } => None,
            Convexity::Nonconvex { .. } => Some("it is no linear proof, and the objective is not convex".into()),
            Convexity::Undecided(reason) => {
                Some(format!("it is no linear proof, and convexity is undecided: {reason}"))
            }
        }
    }

    fn sign_convention(&self, holds: bool) -> Option<Explanation> {
        let negated: Vec<f64> = self.direction.iter().map(|entry| -entry).collect();
        let help = "The ray holds when negated. It must point the way in which the objective improves.";
        (!holds && PrimalRay::new(self.cx, "", &negated).proving_cut(self.cx.tolerances.ray_perturbation()).is_some())
            .then(|| Explanation::new(Cause::SignConvention, help))
    }
}
