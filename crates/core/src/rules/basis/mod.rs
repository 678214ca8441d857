//! Is a basis a basis, and does it agree with the primal and the dual solution beside it?

mod faults;
mod solve;
mod statuses;

use faults::Rule;
use optverify_proto::{
    mathopt::{BasisProto, SolutionStatusProto},
    v1::{BasisReport, Cause, Code, Diagnostic, Outcome, Severity},
};
use solve::{BasisMatrix, Refined};
use statuses::Statuses;

use crate::{
    arithmetic::factor::{Budget, Unfactored},
    context::Context,
    kinds::Ability,
    model::{Item, Kind},
    report::Findings,
    rules::{
        causes::{Explanation, explained},
        dual::{Gradients, Multipliers},
    },
    spelling::Count,
};

/// A basis to check.
#[derive(Clone, Copy)]
pub(crate) struct Basis<'a> {
    pub path: &'a str,
    pub sent: &'a BasisProto,
    /// The solution's primal and dual, where they are claimed and hold.
    pub point: Option<&'a [f64]>,
    pub dual: Option<&'a Multipliers<'a>>,
    /// Which parts the solution lacks, for the basis to supply.
    pub lacks_point: bool,
    pub lacks_dual: bool,
}

#[derive(Default)]
pub(crate) struct Supplied {
    pub x: Option<Refined>,
    pub y: Option<Refined>,
}

/// What ends the check of a basis early.
enum Stop {
    Failed,
    Singular { dependent: Option<Item> },
    NotChecked(String),
}

const OVERFLOW: &str = "its basic solution passes the range of doubles";

pub(crate) fn check(cx: &Context<'_>, findings: &mut Findings, basis: Basis<'_>) -> (BasisReport, Supplied) {
    let place = cx.place(basis.path);
    if let Some(feature) = cx.model.lacking(Ability::Basis) {
        let message = format!("the basis was not checked: with {feature}, solvers mean something else by a basis");
        findings.add(Code::NotChecked, Severity::Warning, || place.remark(message));
        return (BasisReport { outcome: Outcome::NotChecked.into(), condition_estimate: None }, Supplied::default());
    }
    let statuses = Statuses::new(cx.model, basis.sent);
    let check = Check { cx, basis, statuses, basic: statuses.basic() };
    let outcome = match check.run(findings) {
        Ok(checked) => return checked,
        Err(Stop::Failed) => Outcome::Fails,
        Err(Stop::Singular { dependent }) => {
            let message = "the basic columns are linearly dependent";
            findings.add(Code::BasisSingular, Severity::Error, || match dependent {
                Some(item) => place.about(item, |name| format!("{message}: that of {name} follows from the others")),
                None => place.remark(message),
            });
            Outcome::Fails
        }
        Err(Stop::NotChecked(reason)) => {
            let message = format!("the basis was checked only for its size and statuses: {reason}");
            findings.add(Code::NotChecked, Severity::Warning, || place.remark(message));
            Outcome::NotChecked
        }
    };
    (BasisReport { outcome: outcome.into(), condition_estimate: None }, Supplied::default())
}

struct Check<'a> {
    cx: &'a Context<'a>,
    basis: Basis<'a>,
    statuses: Statuses<'a>,
    basic: Vec<Item>,
}

impl Check<'_> {
    fn run(&self, findings: &mut Findings) -> Result<(BasisReport, Supplied), Stop> {
        let has_size = self.check_size(findings);
        if !Rule::Status.holds(self.cx, self.statuses) {
            self.report(findings, &[Rule::Status], has_size && self.holds_when_swapped());
            return Err(Stop::Failed);
        }
        if !has_size {
            return Err(Stop::Failed);
        }
        let matrix = self.factor()?;
        let own_y = self.own_row_multipliers(&matrix)?;
        let (holds, has_mismatch) = self.with_agreement_rules(own_y.as_ref(), |rules| {
            let broken = |statuses| rules.iter().filter(move |rule| !rule.holds(self.cx, statuses));
            let codes: Vec<Code> = broken(self.statuses).map(|rule| rule.code()).collect();
            if !codes.is_empty() {
                let swapped = self.statuses.swapped();
                self.report(findings, rules, Rule::Status.holds(self.cx, swapped) && broken(swapped).next().is_none());
            }
            (codes.is_empty(), codes.iter().any(|&code| code != Code::BasisDualInfeasible))
        });
        let mut solution = Supplied { x: None, y: own_y.filter(|_| self.basis.lacks_dual && !has_mismatch) };
        if self.basis.lacks_point && !has_mismatch {
            solution.x = Some(matrix.point(self.statuses).ok_or_else(|| Stop::NotChecked(OVERFLOW.into()))?);
        }
        let outcome = if holds { Outcome::Holds } else { Outcome::Fails };
        Ok((BasisReport { outcome: outcome.into(), condition_estimate: Some(matrix.condition()) }, solution))
    }

    fn check_size(&self, findings: &mut Findings) -> bool {
        let basic = self.basic.len();
        let rows = self.cx.model.rows.len();
        if basic != rows {
            let constraints = Count(rows as u64, "linear constraint");
            let message = format!("the number of basic entries is {basic}, but the model has {constraints}");
            findings.add(Code::BasisSize, Severity::Error, || Diagnostic {
                value: Some(basic as f64),
                limit: Some(rows as f64),
                ..self.cx.place(self.basis.path).remark(message)
            });
        }
        basic == rows
    }

    fn factor(&self) -> Result<BasisMatrix<'_>, Stop> {
        let mut budget = Budget::new(self.cx.supervisor);
        BasisMatrix::new(self.cx, &self.basic, &mut budget).map_err(|failure| match failure {
            Unfactored::Singular { column } => Stop::Singular { dependent: column.map(|column| self.basic[column]) },
            Unfactored::Stopped => Stop::NotChecked(budget.reason()),
        })
    }

    fn is_called_dual_feasible(&self) -> bool {
        self.basis.sent.basic_dual_feasibility() == SolutionStatusProto::Feasible
    }

    /// The basis's own `y`, where it is needed.
    fn own_row_multipliers(&self, matrix: &BasisMatrix<'_>) -> Result<Option<Refined>, Stop> {
        let is_needed = self.basis.lacks_dual || (self.is_called_dual_feasible() && self.basis.dual.is_none());
        is_needed.then(|| matrix.row_multipliers().ok_or_else(|| Stop::NotChecked(OVERFLOW.into()))).transpose()
    }

    /// Hands over the rules of agreement that apply.
    fn with_agreement_rules<T>(&self, own_y: Option<&Refined>, then: impl FnOnce(&[Rule<'_>]) -> T) -> T {
        // Terms with a zero coefficient still look up a value.
        let origin = vec![0.0; self.cx.model.variables.len()];
        let own_y = own_y.filter(|_| self.is_called_dual_feasible());
        let own = own_y.map(|y| {
            Multipliers::new(self.cx, &y.values, None, Some(Gradients { x: &origin, mu: &[] })).with_lost(Some(&y.lost))
        });
        let signed = self.basis.dual.or(own.as_ref()).filter(|_| self.is_called_dual_feasible());
        let rules = [
            self.basis.point.map(Rule::AtBound),
            self.basis.dual.map(Rule::Complementary),
            signed.map(Rule::DualFeasible),
        ];
        then(&rules.into_iter().flatten().collect::<Vec<_>>())
    }

    /// Whether every rule that can be checked holds with lower and upper swapped on the constraints.
    fn holds_when_swapped(&self) -> bool {
        let swapped = self.statuses.swapped();
        Rule::Status.holds(self.cx, swapped)
            && match self.factor().and_then(|matrix| self.own_row_multipliers(&matrix)) {
                Ok(own_y) => self.with_agreement_rules(own_y.as_ref(), |rules| {
                    rules.iter().all(|rule| rule.holds(self.cx, swapped))
                }),
                Err(stop) => matches!(stop, Stop::NotChecked(_)),
            }
    }

    fn report(&self, findings: &mut Findings, rules: &[Rule<'_>], holds_when_swapped: bool) {
        let help = "The basis holds with AT_LOWER_BOUND and AT_UPPER_BOUND swapped on its constraints. \
                    In MathOpt a constraint's status speaks of its activity, not of a slack.";
        let cause = holds_when_swapped.then(|| Explanation::new(Cause::SlackConvention, help));
        for (&rule, kind) in rules.iter().flat_map(|rule| Statuses::KINDS.map(|kind| (rule, kind))) {
            let vector = if kind == Kind::Variable { "variable_status" } else { "constraint_status" };
            let field = format!("{}.{vector}", self.basis.path);
            findings.add_all(rule.code(), Severity::Error, &rule.scan(self.cx, self.statuses, kind), |index| {
                let item = Item::new(kind, index);
                explained(rule.describe(self.cx, self.statuses, self.cx.place(&field), item), cause.clone())
            });
        }
    }
}
