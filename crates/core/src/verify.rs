//! One whole check: form, then each part of the answer, then its claims.

use optverify_proto::{
    mathopt::TerminationReasonProto as Reason,
    v1::{Outcome, Report, Verdict},
};

use crate::{
    Cancelled, Model, Submission, Supervisor, Unsupervised,
    claims::{self, Evidence, reason_of},
    context::Context,
    dual::{Multipliers, nonempty},
    form::{Form, KnownIds, check_submission, dense, report_suspicions},
    gap::Gap,
    primal::{self, Point},
    ray::{self, DualRay, PrimalRay},
    report::{Findings, finish, invalid_report},
    solution::{self, Demands},
    supervisor::until_cancelled,
};

impl Model {
    /// Checks an answer. Whatever is wrong with it is in the report.
    pub fn verify(&self, submission: &Submission) -> Report {
        self.report(submission, &Unsupervised)
    }

    /// As [`Self::verify`], but stops soon after the supervisor cancels.
    pub fn verify_supervised(&self, submission: &Submission, supervisor: &dyn Supervisor) -> Result<Report, Cancelled> {
        let report = self.report(submission, supervisor);
        if supervisor.is_cancelled() { Err(Cancelled) } else { Ok(report) }
    }

    fn report(&self, submission: &Submission, supervisor: &dyn Supervisor) -> Report {
        let mut form = Form::new(Findings::new(submission.max_diagnostics(), &submission.deny));
        report_suspicions(self, &mut form.findings);
        check_submission(&mut form, KnownIds::of(self), submission, supervisor);
        if !form.is_valid {
            return invalid_report(Verdict::InvalidAnswer, form.findings, submission, self.summary());
        }
        let cx = Context::new(self, submission, supervisor);
        let mut check = Check {
            cx: &cx,
            submission,
            findings: form.findings,
            evidence: Evidence::default(),
            report: Report::default(),
        };
        // Rays go first: beside a dual ray that holds, points face a stricter test.
        check.rays();
        check.points();
        let Check { mut findings, evidence, mut report, .. } = check;

        let conclusion = evidence.conclusion(Gap(cx.tolerances.gap));
        if let Some(result) = submission.result() {
            claims::check(&cx, &mut findings, result, &evidence, conclusion);
        }
        report.set_conclusion(conclusion);
        report.set_verdict(claims::verdict(&findings, reason_of(submission.result()), &evidence, conclusion));
        finish(report, findings, submission, self.summary())
    }
}

struct Check<'a> {
    cx: &'a Context<'a>,
    submission: &'a Submission,
    findings: Findings,
    evidence: Evidence,
    report: Report,
}

impl Check<'_> {
    fn rays(&mut self) {
        let (cx, variables) = (self.cx, &self.cx.model.variables.labels.ids);
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.primal_rays()) {
            let direction = dense(sent.variable_values.as_ref(), variables);
            let report = ray::check(cx, &mut self.findings, &path, &PrimalRay::new(cx, &path, &direction));
            if report.outcome() == Outcome::Holds {
                self.evidence.primal_ray.get_or_insert(path);
            }
            self.report.primal_rays.push(report);
        }
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.dual_rays()) {
            let y = dense(sent.dual_values.as_ref(), &cx.model.rows.labels.ids);
            let r = nonempty(&sent.reduced_costs).map(|costs| dense(Some(costs), variables));
            let multipliers = Multipliers::new(cx, &y, r.as_deref(), None);
            let report = ray::check(cx, &mut self.findings, &path, &DualRay::new(cx, &path, &multipliers));
            if report.outcome() == Outcome::Holds {
                self.evidence.dual_ray.get_or_insert(path);
            }
            self.report.dual_rays.push(report);
        }
    }

    fn points(&mut self) {
        let (cx, reason) = (self.cx, reason_of(self.submission.result()));
        let test_strictness = reason == Reason::Infeasible && self.evidence.dual_ray.is_some();
        for (position, (path, sent)) in until_cancelled(cx.supervisor, self.submission.solutions()).enumerate() {
            let demands = Demands { is_called_optimal: position == 0 && reason == Reason::Optimal, test_strictness };
            let checked = solution::check(cx, &mut self.findings, &path, sent, demands);
            if position == 0 {
                self.evidence.point = checked.point;
            } else {
                self.evidence.later_points.extend(checked.point);
            }
            self.evidence.duals.extend(checked.dual);
            self.report.solutions.push(checked.report);
        }
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.witnesses()) {
            let values = dense(sent.variable_values.as_ref(), &cx.model.variables.labels.ids);
            // A witness's failures are not the answer's, so its findings are dropped.
            let point = Point { path: &path, values: &values, sent: None };
            let (report, evidence) = primal::check(cx, &mut Findings::new(0, &[]), point, test_strictness);
            self.report.witnesses.push(report);
            self.evidence.witnesses.push(evidence);
        }
    }
}
