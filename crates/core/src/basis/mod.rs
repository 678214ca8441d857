//! Is a basis a basis, and does it agree with the primal and the dual solution beside it?

mod faults;
mod solve;
mod statuses;

use faults::Rule;
use optverify_proto::{
    mathopt::{BasisProto, SolutionStatusProto},
    v1::{BasisReport, Cause, Code, Diagnostic, Outcome, Severity},
};
use solve::BasisMatrix;
use statuses::Statuses;

use crate::{
    causes::{Explanation, explained},
    context::Context,
    dual::{Gradients, Multipliers},
    factor::Unfactored,
    model::{Item, Kind},
    report::{Findings, text::Count},
};

/// A basis to check.
#[derive(Clone, Copy)]
pub(crate) struct Basis<'a> {
    pub path: &'a str,
    pub sent: &'a BasisProto,
    /// The solution's primal and dual, where they are claimed and hold.
    pub point: Option<&'a [f64]>,
    pub dual: Option<&'a Multipliers<'a>>,
    /// The solution has no other part, so its basic solution is wanted.
    pub is_alone: bool,
}

pub(crate) struct BasicSolution {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

/// What ends the check of a basis early.
enum Stop {
    Failed,
    Singular { dependent: Option<Item> },
    NotChecked(String),
}

const OVERFLOW: &str = "its basic solution passes the range of doubles";

pub(crate) fn check(
    cx: &Context<'_>,
    findings: &mut Findings,
    basis: Basis<'_>,
) -> (BasisReport, Option<BasicSolution>) {
    let statuses = Statuses::new(cx.model, basis.sent);
    let check = Check { cx, basis, statuses, basic: statuses.basic() };
    let place = cx.place(basis.path);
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
    (BasisReport { outcome: outcome.into(), condition_estimate: None }, None)
}

struct Check<'a> {
    cx: &'a Context<'a>,
    basis: Basis<'a>,
    statuses: Statuses<'a>,
    basic: Vec<Item>,
}

impl Check<'_> {
    fn run(&self, findings: &mut Findings) -> Result<(BasisReport, Option<BasicSolution>), Stop> {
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
        let holds = self.with_agreement_rules(own_y.as_deref(), |rules| {
            let holds = |statuses| rules.iter().all(|rule| rule.holds(self.cx, statuses));
            holds(self.statuses) || {
                let swapped = self.statuses.swapped();
                self.report(findings, rules, Rule::Status.holds(self.cx, swapped) && holds(swapped));
                false
            }
        });
        let solution = match own_y.filter(|_| self.basis.is_alone) {
            Some(y) => {
                let x = matrix.point(self.statuses).ok_or_else(|| Stop::NotChecked(OVERFLOW.into()))?;
                Some(BasicSolution { x, y })
            }
            None => None,
        };
        let outcome = if holds { Outcome::Holds } else { Outcome::Fails };
        Ok((BasisReport { outcome: outcome.into(), condition_estimate: Some(matrix.condition()) }, solution))
    }

    fn check_size(&self, findings: &mut Findings) -> bool {
        let (basic, rows) = (self.basic.len(), self.cx.model.rows.len());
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
        let model = self.cx.model;
        let is_quadratic = model.objective().is_quadratic() || model.quadratics.len() > 0;
        if let Some(feature) = model.beyond_duality().or(is_quadratic.then_some("quadratic terms")) {
            return Err(Stop::NotChecked(format!("the model has {feature}, so it is no linear program")));
        }
        BasisMatrix::new(self.cx, &self.basic).map_err(|failure| match failure {
            Unfactored::Singular { column } => Stop::Singular { dependent: column.map(|column| self.basic[column]) },
            Unfactored::Undecided(reason) => Stop::NotChecked(reason),
        })
    }

    fn is_called_dual_feasible(&self) -> bool {
        self.basis.sent.basic_dual_feasibility() == SolutionStatusProto::Feasible
    }

    /// The basis's own `y`, where it is needed.
    fn own_row_multipliers(&self, matrix: &BasisMatrix<'_>) -> Result<Option<Vec<f64>>, Stop> {
        let is_needed = self.basis.is_alone || (self.is_called_dual_feasible() && self.basis.dual.is_none());
        is_needed.then(|| matrix.row_multipliers().ok_or_else(|| Stop::NotChecked(OVERFLOW.into()))).transpose()
    }

    /// Hands over the rules of agreement that apply.
    fn with_agreement_rules<T>(&self, own_y: Option<&[f64]>, then: impl FnOnce(&[Rule<'_>]) -> T) -> T {
        // Terms with a zero coefficient still look up a value.
        let origin = vec![0.0; self.cx.model.variables.len()];
        let own_y = own_y.filter(|_| self.is_called_dual_feasible());
        let own = own_y.map(|y| Multipliers::new(self.cx, y, None, Some(Gradients { x: &origin, mu: &[] })));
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
                Ok(own_y) => self.with_agreement_rules(own_y.as_deref(), |rules| {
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
