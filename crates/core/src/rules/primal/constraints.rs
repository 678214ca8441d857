//! The bounds and every kind of constraint, at one point.

use optverify_proto::v1::{Code, Diagnostic, Severity};

use super::{
    activity::{Activity, Values},
    cone,
    sos::Sos,
};
use crate::{
    arithmetic::exact::{Allowance, Exact, Measurement, Miss, Range},
    model::{DotProduct, Function, Item, Kind},
    report::{Breaches, Findings, Place},
    rules::{
        causes::{Explanation, explained, integrality_tolerance, printed_precision, relative_tolerance, roundoff},
        context::Context,
    },
    spelling::Brief,
};

const RULES: [(Kind, Code); 7] = [
    (Kind::Variable, Code::VariableBound),
    (Kind::LinearConstraint, Code::LinearConstraint),
    (Kind::QuadraticConstraint, Code::QuadraticConstraint),
    (Kind::ConeConstraint, Code::ConeConstraint),
    (Kind::Sos1Constraint, Code::Sos1Constraint),
    (Kind::Sos2Constraint, Code::Sos2Constraint),
    (Kind::IndicatorConstraint, Code::IndicatorConstraint),
];

/// How a point stands against each rule.
pub(super) struct Feasibility<'a> {
    cx: &'a Context<'a>,
    pub at: Values<'a>,
    allowance: Allowance,
    nonzero: Allowance,
    breaches: Vec<(Kind, Code, Breaches)>,
}

impl<'a> Feasibility<'a> {
    /// Leaves the linear constraints out unless `with_rows`.
    pub fn measure(cx: &'a Context<'a>, at: Values<'a>, with_rows: bool) -> Self {
        Self::within(cx, at, (cx.primal_allowance.clone(), cx.tolerances.nonzero), with_rows)
    }

    /// Whether the point needs no tolerance.
    pub fn is_exact(cx: &'a Context<'a>, x: &'a [f64]) -> bool {
        Self::within(cx, Values::of(x), (Allowance::absolute(0.0), 0.0), true).holds()
    }

    /// For measuring single entities, with no scan of them all.
    pub fn unscanned(cx: &'a Context<'a>, at: Values<'a>) -> Self {
        let nonzero = Allowance::absolute(cx.tolerances.nonzero);
        Self { cx, at, allowance: cx.primal_allowance.clone(), nonzero, breaches: Vec::new() }
    }

    fn within(cx: &'a Context<'a>, at: Values<'a>, (allowance, nonzero): (Allowance, f64), with_rows: bool) -> Self {
        let mut feasibility = Self { cx, at, allowance, nonzero: Allowance::absolute(nonzero), breaches: Vec::new() };
        let rules = RULES.into_iter().filter(|&(kind, _)| with_rows || kind != Kind::LinearConstraint);
        feasibility.breaches = rules.map(|(kind, code)| (kind, code, feasibility.scan(kind))).collect();
        feasibility
    }

    fn scan(&self, kind: Kind) -> Breaches {
        let (cx, x, allowance) = (self.cx, self.at.x, &self.allowance);
        let (model, count) = (cx.model, cx.model.labels(kind).len());
        match kind {
            Kind::Variable => {
                let is_clear = |span| model.variables.all(span, x, Range::contains);
                cx.scan_unless(count, is_clear, |j| model.variables.range(j).judge_value(x[j], allowance))
            }
            Kind::LinearConstraint if self.at.lost.is_some() => {
                cx.scan(count, |i| model.rows.range(i).judge(&self.activity(Item::new(kind, i)), allowance))
            }
            Kind::LinearConstraint => cx.scan_rows(x, move |i, rough| {
                model.rows.range(i).judge_from(rough, || model.matrix.line(i).dot(Kind::Variable, x), allowance)
            }),
            Kind::QuadraticConstraint => {
                cx.scan(count, |k| model.quadratics.range(k).judge(&model.quadratic_functions.get(k).at(x), allowance))
            }
            Kind::ConeConstraint => cx.scan(count, |k| cone::judge(model.cones.members(k), x, allowance)),
            Kind::Sos1Constraint | Kind::Sos2Constraint => cx.scan(count, |k| self.sos(Item::new(kind, k)).miss()),
            _ => cx.scan(count, |k| match model.triggers[k] {
                Some(trigger) if trigger.is_on(x) => {
                    model.indicators.range(k).judge(&model.indicator_functions.get(k).at(x), allowance)
                }
                _ => Miss::NONE,
            }),
        }
    }

    fn sos(&self, item: Item) -> Sos {
        let model = self.cx.model;
        let (sets, allowed) = if item.kind == Kind::Sos1Constraint { (&model.sos1, 1) } else { (&model.sos2, 2) };
        Sos::measure(sets.members(item.index), allowed, self.at.x, &self.nonzero)
    }

    pub fn holds(&self) -> bool {
        self.breaches.iter().all(|(_, _, breaches)| breaches.is_empty())
    }

    pub fn breaches(&self) -> impl Iterator<Item = (Kind, Code, &Breaches)> {
        self.breaches.iter().map(|(kind, code, breaches)| (*kind, *code, breaches))
    }

    pub fn max_violation(&self) -> f64 {
        let largest = self.breaches().filter_map(|(kind, _, breaches)| Some(Item::new(kind, breaches.largest()?)));
        largest.map(|item| self.measurement(item).violation.to_f64()).fold(0.0, f64::max)
    }

    pub fn activity(&self, item: Item) -> Activity<'a> {
        let (model, index) = (self.cx.model, item.index);
        let functions = match item.kind {
            Kind::Variable => Vec::new(),
            Kind::LinearConstraint => vec![Function { linear: model.matrix.line(index), quadratic: &[], offset: 0.0 }],
            Kind::QuadraticConstraint => vec![model.quadratic_functions.get(index)],
            Kind::ConeConstraint => model.cones.members(index).collect(),
            Kind::Sos1Constraint => model.sos1.members(index).collect(),
            Kind::Sos2Constraint => model.sos2.members(index).collect(),
            _ => vec![model.indicator_functions.get(index)],
        };
        Activity { variable: (item.kind == Kind::Variable).then_some(item), functions, at: self.at }
    }

    pub fn measurement(&self, item: Item) -> Measurement {
        let (model, activity) = (self.cx.model, self.activity(item));
        match item.kind {
            Kind::ConeConstraint => cone::measure(model.cones.members(item.index), self.at.x, &self.allowance),
            Kind::Sos1Constraint | Kind::Sos2Constraint => self.sos(item).measurement(&activity, &self.nonzero),
            kind => model.bounded(kind).range(item.index).measure(&activity, &self.allowance),
        }
    }

    /// With no cause.
    pub fn describe(&self, place: Place<'_>, item: Item) -> (Diagnostic, Measurement) {
        let measurement = self.measurement(item);
        let diagnostic = place.measured(item, &measurement, &self.activity(item), |name, figures| match item.kind {
            Kind::Variable => format!("{name} is {}", figures.against_bound()),
            Kind::ConeConstraint => {
                format!("{name} has norm {}, above its bound {} by {}", figures.value, figures.limit, figures.violation)
            }
            Kind::Sos1Constraint | Kind::Sos2Constraint => {
                format!("{name} {}; the largest in excess is {}", self.sos(item), Brief(figures.value.0))
            }
            Kind::IndicatorConstraint => format!("{name} is switched on and has activity {}", figures.against_bound()),
            _ => format!("{name} has activity {}", figures.against_bound()),
        });
        (diagnostic, measurement)
    }

    /// `leaks` says whether an entity's small miss hides a far larger one of the rounded point.
    pub fn report(&self, findings: &mut Findings, place: Place<'_>, severity: Severity, leaks: impl Fn(Item) -> bool) {
        for (kind, code, breaches) in self.breaches() {
            findings.add_all(code, severity, breaches, |index| {
                let item = Item::new(kind, index);
                let (diagnostic, measurement) = self.describe(place, item);
                explained(diagnostic, self.cause(item, &measurement, leaks(item)))
            });
        }
    }

    fn cause(&self, item: Item, measurement: &Measurement, leaks: bool) -> Option<Explanation> {
        // Neither `relative` nor more digits would make a member of a set zero.
        if matches!(item.kind, Kind::Sos1Constraint | Kind::Sos2Constraint) {
            return None;
        }
        let (activity, tolerances) = (self.activity(item), self.cx.tolerances);
        let integer_reach = || {
            let terms = activity.functions.iter().flat_map(|function| function.linear.iter());
            terms.filter(|&(j, _)| self.cx.model.is_authors_integer(j)).map(|(_, a)| Exact::from(a.abs())).sum()
        };
        roundoff(measurement, "relative")
            .filter(|_| !leaks)
            .or_else(|| printed_precision(&measurement.violation, &activity, ("relative", &measurement.scale)))
            .or_else(|| integrality_tolerance(&measurement.violation, &integer_reach(), tolerances.integrality))
            .or_else(|| relative_tolerance(measurement, tolerances.feasibility))
    }
}
