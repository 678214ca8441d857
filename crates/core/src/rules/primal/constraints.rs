//! The bounds and every kind of constraint, at one point.

use optverify_proto::v1::{Diagnostic, Severity};

use crate::{
    arithmetic::exact::{Allowance, Exact, Measurement},
    context::Context,
    kinds::{Constraint, Trial, Values, all_constraints},
    model::{Item, Kind},
    report::{Breaches, Findings, Place},
    rules::causes::{Explanation, explained, integrality_tolerance, printed_precision, relative_tolerance, roundoff},
};

impl<'a> Trial<'a> {
    /// With the caller's tolerances.
    pub(super) fn new(cx: &'a Context<'a>, at: Values<'a>) -> Self {
        Self { cx, at, allowance: cx.primal_allowance.clone(), nonzero: Allowance::absolute(cx.tolerances.nonzero) }
    }

    /// With no tolerance at all.
    pub(super) fn exact(cx: &'a Context<'a>, at: Values<'a>) -> Self {
        Self { cx, at, allowance: Allowance::absolute(0.0), nonzero: Allowance::absolute(0.0) }
    }

    /// The diagnostic of a violated constraint, with no cause.
    pub(super) fn describe(
        &self,
        place: Place<'_>,
        constraint: &dyn Constraint,
        index: usize,
    ) -> (Diagnostic, Measurement) {
        let measurement = constraint.measure(self, index);
        let item = Item::new(constraint.kind(), index);
        let diagnostic = place.measured(item, &measurement, &constraint.activity(self, index), |name, figures| {
            constraint.describe(self, index, name, figures)
        });
        (diagnostic, measurement)
    }
}

/// How the constraints of one kind stand.
pub(super) struct Scanned {
    pub constraint: &'static dyn Constraint,
    pub breaches: Breaches,
}

/// How a point stands against each kind of constraint.
pub(super) struct Feasibility<'a> {
    pub trial: Trial<'a>,
    pub scanned: Vec<Scanned>,
}

impl<'a> Feasibility<'a> {
    pub fn measure(trial: Trial<'a>) -> Self {
        Self::measure_except(trial, None)
    }

    /// `known_to_hold` is a kind that the caller has already shown to hold at this point.
    pub fn measure_except(trial: Trial<'a>, known_to_hold: Option<Kind>) -> Self {
        let scanned = all_constraints()
            .filter(|constraint| Some(constraint.kind()) != known_to_hold)
            .map(|constraint| Scanned { constraint, breaches: constraint.scan(&trial) })
            .collect();
        Self { trial, scanned }
    }

    pub fn holds(&self) -> bool {
        self.scanned.iter().all(|scanned| scanned.breaches.is_empty())
    }

    /// Among the constraints of one kind, tolerated or not.
    pub fn largest_miss(&self, kind: Kind) -> f64 {
        let scanned = self.scanned.iter().find(|scanned| scanned.constraint.kind() == kind);
        scanned.map_or(0.0, |scanned| scanned.breaches.largest_amount())
    }

    pub fn max_violation(&self) -> f64 {
        let violation = |Scanned { constraint, breaches }: &Scanned| {
            Some(constraint.measure(&self.trial, breaches.largest()?).violation.to_f64())
        };
        self.scanned.iter().filter_map(violation).fold(0.0, f64::max)
    }

    /// `leaks` says whether a constraint's small miss hides a far larger one of the rounded point.
    pub fn report(
        &self,
        findings: &mut Findings,
        place: Place<'_>,
        severity: Severity,
        leaks: impl Fn(&dyn Constraint, usize) -> bool,
    ) {
        for &Scanned { constraint, ref breaches } in &self.scanned {
            findings.add_all(constraint.code(), severity, breaches, |index| {
                let (diagnostic, measurement) = self.trial.describe(place, constraint, index);
                explained(diagnostic, self.cause(constraint, index, &measurement, leaks(constraint, index)))
            });
        }
    }

    /// The likeliest reason for a miss.
    fn cause(&self, constraint: &dyn Constraint, index: usize, miss: &Measurement, leaks: bool) -> Option<Explanation> {
        let Context { model, tolerances, .. } = self.trial.cx;
        if !constraint.is_numerical() {
            return None;
        }
        if !leaks && let Some(cause) = roundoff(miss, "relative") {
            return Some(cause);
        }
        let activity = constraint.activity(&self.trial, index);
        let integer_reach = || {
            let terms = activity.functions.iter().flat_map(|function| function.linear.iter());
            terms.filter(|&(j, _)| model.is_authors_integer(j)).map(|(_, a)| Exact::from(a.abs())).sum()
        };
        printed_precision(&miss.violation, &activity, ("relative", &miss.scale))
            .or_else(|| integrality_tolerance(&miss.violation, &integer_reach(), tolerances.integrality))
            .or_else(|| relative_tolerance(miss, tolerances.feasibility))
    }
}
