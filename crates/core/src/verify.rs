//! One whole check: form, then each part of the answer, then its claims.

use optverify_proto::{
    mathopt::{DualRayProto, TerminationReasonProto as Reason},
    v1::{Outcome, Proof, Report, Verdict},
};

use crate::{
    Cancelled, EncodedRequest, Model, ModelError, RequestError, RequestedModel, Submission, Supervisor, Unsupervised,
    input::form::{Form, KnownIds, check_submission, dense, report_suspicions},
    proving::{Proved, prove},
    report::{Findings, finish, invalid_report},
    rules::{
        claims::{self, Evidence, ProofEvidence, Ranked, Stated},
        context::Context,
        dual::{Multipliers, nonempty},
        primal::{self, Point, Values},
        ray::{self, DualRay, PrimalRay},
        solution,
    },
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

    /// Fails if the options name what this model does not have. [`Self::verify`] would only warn of that.
    pub fn check_options(&self, submission: &Submission) -> Result<(), RequestError> {
        submission
            .repair
            .iter()
            .filter(|movable| movable.has_patterns())
            .try_for_each(|movable| movable.items(self).map(drop))
    }

    fn report(&self, submission: &Submission, supervisor: &dyn Supervisor) -> Report {
        let mut form = self.form_of(submission, supervisor);
        let mut of_proof = Findings::new(submission.max_diagnostics(), submission.severities.clone());
        let proved =
            (form.is_valid && submission.has_proof()).then(|| prove(self, submission, supervisor, &mut of_proof));
        form.is_valid &= !matches!(proved, Some(Err(_)));
        form.findings.absorb(&of_proof);
        let mut proved = proved.and_then(Result::ok);
        let report = self.judge(submission, supervisor, form, proved.as_ref());
        // What is so of the first answer's point is not of the others'.
        proved.iter_mut().for_each(|proved| (proved.rounding_fails, proved.repair) = (false, None));
        // Where a fault of form kept the proof from running, no rival is judged without it. The diagnostics stand once.
        let lacks_proof = submission.has_proof() && proved.is_none();
        let unjudged = lacks_proof.then(|| Report { diagnostics: Vec::new(), ..report.clone() });
        let judge_rival = |rival| {
            let mut form = self.form_of(rival, supervisor);
            if let Some(unjudged) = unjudged.as_ref().filter(|_| form.is_valid) {
                return unjudged.clone();
            }
            form.findings.absorb(&of_proof);
            self.judge(rival, supervisor, form, proved.as_ref())
        };
        let rivals = until_cancelled(supervisor, submission.rivals.iter()).map(judge_rival).collect();
        let (proof, statistics) = proved.map(|proved| (proved.proof, proved.statistics)).unzip();
        Report { proof, statistics: statistics.unwrap_or_default(), rivals, ..report }
    }

    fn form_of(&self, submission: &Submission, supervisor: &dyn Supervisor) -> Form {
        let mut form = Form::new(Findings::new(submission.max_diagnostics(), submission.severities.clone()));
        report_suspicions(self, &mut form.findings);
        check_submission(&mut form, KnownIds::of(self), submission, supervisor);
        form
    }

    /// The report's proof has no evidence.
    fn judge(
        &self,
        submission: &Submission,
        supervisor: &dyn Supervisor,
        form: Form,
        proved: Option<&Proved>,
    ) -> Report {
        if !form.is_valid {
            return invalid_report(Verdict::InvalidAnswer, form.findings, submission.setting(self.summary()));
        }
        // Shortcuts leave a comparison open only where evidence conflicts, or lies at the very edge of the gap test.
        let mut cx = Context::new(self, submission, supervisor);
        loop {
            let mut check = Check::new(&cx, submission, form.findings.clone());
            check.rays();
            check.points();
            match check.judge(proved) {
                Some(report) => return report,
                None => cx.is_thorough = true,
            }
        }
    }
}

impl EncodedRequest<'_> {
    /// Loads the inline model and checks the answer against it.
    pub fn report(&self) -> Result<Report, RequestError> {
        let RequestedModel::Inline(model) = self.requested_model()? else {
            return Err(RequestError::new("model_id", "only a server holds cached models: send `model` instead"));
        };
        let submission = self.submission()?;
        match model.load(submission.max_diagnostics(), &Unsupervised) {
            Ok(model) => model.check_options(&submission).map(|()| model.verify(&submission)),
            Err(ModelError::Invalid(invalid)) => Ok(invalid.report(&submission)),
            Err(ModelError::Malformed(error)) => Err(error),
            Err(ModelError::Cancelled(_)) => unreachable!("nothing cancels unsupervised work"),
        }
    }
}

struct Check<'a> {
    cx: &'a Context<'a>,
    submission: &'a Submission,
    findings: Findings,
    evidence: Evidence,
    report: Report,
}

impl<'a> Check<'a> {
    fn new(cx: &'a Context<'a>, submission: &'a Submission, findings: Findings) -> Self {
        Self { cx, submission, findings, evidence: Evidence::default(), report: Report::default() }
    }

    fn rays(&mut self) {
        let (cx, variables) = (self.cx, &self.cx.model.variables.labels.ids);
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.primal_rays()) {
            let direction = dense(sent.variable_values.as_ref(), variables);
            let report = ray::check(cx, &mut self.findings, &path, &PrimalRay::new(cx, &path, &direction));
            self.evidence.primal_rays.extend((report.outcome() == Outcome::Holds).then_some(path));
            self.report.primal_rays.push(report);
        }
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.dual_rays()) {
            let report = with_dual_ray(cx, &path, sent, |dual_ray| {
                let report = ray::check(cx, &mut self.findings, &path, dual_ray);
                if report.outcome() == Outcome::Holds && self.report.contradiction.is_none() {
                    self.report.contradiction = ray::spell_out(cx, dual_ray);
                }
                report
            });
            self.evidence.dual_rays.extend((report.outcome() == Outcome::Holds).then_some(path));
            self.report.dual_rays.push(report);
        }
    }

    fn points(&mut self) {
        let (cx, reason) = (self.cx, Stated::new(self.submission.result()).reason);
        for (position, (path, sent)) in until_cancelled(cx.supervisor, self.submission.solutions()).enumerate() {
            let checked =
                solution::check(cx, &mut self.findings, &path, sent, position == 0 && reason == Reason::Optimal);
            if position == 0 {
                self.evidence.point = checked.point;
            } else {
                self.evidence.later_points.extend(checked.point);
            }
            self.evidence.duals.extend(checked.dual.map(|dual| (position, dual)));
            self.report.solutions.push(checked.report);
        }
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.witnesses()) {
            let values = dense(sent.variable_values.as_ref(), &cx.model.variables.labels.ids);
            // A witness's failures are not the answer's, so its findings are dropped.
            let point = Point { path: &path, values: Values::of(&values), sent: None };
            let (report, evidence) = primal::check(cx, &mut Findings::new(0, Default::default()), point);
            self.report.witnesses.push(report);
            self.evidence.witnesses.push(evidence);
        }
    }

    /// None if the check must be repeated thoroughly.
    fn judge(self, proved: Option<&Proved>) -> Option<Report> {
        let Self { cx, submission, mut findings, evidence, mut report } = self;
        let proof = ProofEvidence::new(cx, proved, &evidence, &Stated::new(submission.result()));
        let ranked = Ranked::new(cx, &evidence, &proof);
        claims::judge(cx, &mut findings, submission, &ranked, &mut report);
        for &position in &ranked.voided_bounds {
            report.solutions[position].dual.iter_mut().for_each(|dual| dual.proven_bound = None);
        }
        for (rays, is_voided) in
            [(&mut report.dual_rays, ranked.voids_dual_rays()), (&mut report.primal_rays, ranked.voids_primal_rays())]
        {
            rays.iter_mut()
                .filter(|ray| is_voided && ray.outcome() == Outcome::Holds)
                .for_each(|ray| ray.set_outcome(Outcome::Fails));
        }
        let own = report.contradiction.take().filter(|_| !ranked.voids_dual_rays());
        report.contradiction = proved.and_then(|proved| proved.contradiction.clone()).or(own);
        report.repair = proved.and_then(|proved| proved.repair.clone());
        // The summary needs the proof, but not its evidence, which may be large.
        report.proof = proved.map(|proved| Proof {
            conclusion: proved.proof.conclusion,
            value: proved.proof.value.clone(),
            bound: proved.proof.bound.clone(),
            limit: proved.proof.limit.clone(),
            ..Proof::default()
        });
        let gap = if submission.has_answer() { ranked.optimality_gap() } else { ranked.proof_gap() };
        let gap = gap.unwrap_or_default().to_f64();
        (cx.is_thorough || !ranked.is_open())
            .then(|| finish(report, findings, submission.setting(cx.model.summary()), gap))
    }
}

fn with_dual_ray<T>(cx: &Context<'_>, path: &str, sent: &DualRayProto, then: impl FnOnce(&DualRay<'_>) -> T) -> T {
    let y = dense(sent.dual_values.as_ref(), &cx.model.rows.labels.ids);
    let r = nonempty(&sent.reduced_costs).map(|costs| dense(Some(costs), &cx.model.variables.labels.ids));
    then(&DualRay::new(cx, path, &Multipliers::new(cx, &y, r.as_deref(), None)))
}
