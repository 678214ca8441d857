//! One pass over an answer that is well formed: each of its parts by itself, and then its claims.

use optverify_proto::{
    mathopt::TerminationReasonProto as Reason,
    v1::{Outcome, Proof, RayReport, Report},
};

use crate::{
    Submission,
    context::Context,
    input::form::dense,
    kinds::Values,
    proved::Proved,
    report::{Findings, finish},
    rules::{
        claims::{self, Evidence, ProofEvidence, Ranked, Stated, TooClose},
        dual::{Multipliers, nonempty},
        primal::{self, Point},
        ray::{self, DualRay, PrimalRay},
        solution,
    },
    supervisor::until_cancelled,
};

/// The report's proof has no evidence. `findings` are those made before, of form and by the proof.
pub(crate) fn check(
    cx: &Context<'_>,
    submission: &Submission,
    findings: Findings,
    proved: Option<&Proved>,
) -> Result<Report, TooClose> {
    let mut check = Check { cx, submission, findings, evidence: Evidence::default(), report: Report::default() };
    check.primal_rays();
    check.dual_rays();
    check.solutions();
    check.witnesses();
    check.claims(proved)
}

struct Check<'a> {
    cx: &'a Context<'a>,
    submission: &'a Submission,
    findings: Findings,
    evidence: Evidence,
    report: Report,
}

impl Check<'_> {
    fn primal_rays(&mut self) {
        let cx = self.cx;
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.primal_rays()) {
            let direction = dense(sent.variable_values.as_ref(), &cx.model.variables.labels.ids);
            let report = ray::check(cx, &mut self.findings, &path, &PrimalRay::new(cx, &path, &direction));
            if report.outcome() == Outcome::Holds {
                self.evidence.primal_rays.push(path);
            }
            self.report.primal_rays.push(report);
        }
    }

    fn dual_rays(&mut self) {
        let cx = self.cx;
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.dual_rays()) {
            let y = dense(sent.dual_values.as_ref(), &cx.model.rows.labels.ids);
            let r = nonempty(&sent.reduced_costs).map(|costs| dense(Some(costs), &cx.model.variables.labels.ids));
            let multipliers = Multipliers::new(cx, &y, r.as_deref(), None);
            let dual_ray = DualRay::new(cx, &path, &multipliers);
            let report = ray::check(cx, &mut self.findings, &path, &dual_ray);
            if report.outcome() == Outcome::Holds {
                if self.report.contradiction.is_none() {
                    self.report.contradiction = ray::spell_out(cx, &dual_ray);
                }
                self.evidence.dual_rays.push(path.clone());
            }
            self.report.dual_rays.push(report);
        }
    }

    fn solutions(&mut self) {
        let reason = Stated::new(self.submission.result()).reason;
        for (position, (path, sent)) in until_cancelled(self.cx.supervisor, self.submission.solutions()).enumerate() {
            let is_first = position == 0;
            let checked =
                solution::check(self.cx, &mut self.findings, &path, sent, is_first && reason == Reason::Optimal);
            if is_first {
                self.evidence.point = checked.point;
            } else {
                self.evidence.later_points.extend(checked.point);
            }
            self.evidence.duals.extend(checked.dual.map(|dual| (position, dual)));
            self.report.solutions.push(checked.report);
        }
    }

    fn witnesses(&mut self) {
        let cx = self.cx;
        for (path, sent) in until_cancelled(cx.supervisor, self.submission.witnesses()) {
            let values = dense(sent.variable_values.as_ref(), &cx.model.variables.labels.ids);
            let point = Point { path: &path, values: Values::of(&values), sent: None };
            // A witness's failures are not the answer's, so its findings are dropped.
            let (report, evidence) = primal::check(cx, &mut Findings::new(0, Default::default()), point);
            self.report.witnesses.push(report);
            self.evidence.witnesses.push(evidence);
        }
    }

    fn claims(self, proved: Option<&Proved>) -> Result<Report, TooClose> {
        let Self { cx, submission, mut findings, evidence, mut report } = self;
        let proof = ProofEvidence::new(cx, proved, &evidence, &Stated::new(submission.result()));
        let ranked = Ranked::new(cx, &evidence, &proof)?;
        claims::judge(cx, &mut findings, submission, &ranked, &mut report)?;
        withdraw_voided(&ranked, &mut report);
        if let Some(proved) = proved {
            add_proof(proved, &mut report);
        }
        let gap = if submission.has_answer() { ranked.optimality_gap.clone() } else { ranked.proof_gap() };
        Ok(finish(report, findings, submission.setting(cx.model.summary()), gap.unwrap_or_default().to_f64()))
    }
}

/// A part that held by itself no longer does once stronger evidence contradicts it.
fn withdraw_voided(ranked: &Ranked<'_>, report: &mut Report) {
    let fail = |rays: &mut [RayReport]| {
        for ray in rays.iter_mut().filter(|ray| ray.outcome() == Outcome::Holds) {
            ray.set_outcome(Outcome::Fails);
        }
    };
    for &position in &ranked.voided_bounds {
        if let Some(dual) = &mut report.solutions[position].dual {
            dual.proven_bound = None;
        }
    }
    if ranked.voids_primal_rays() {
        fail(&mut report.primal_rays);
    }
    if ranked.voids_dual_rays() {
        fail(&mut report.dual_rays);
        report.contradiction = None;
    }
}

fn add_proof(proved: &Proved, report: &mut Report) {
    if proved.contradiction.is_some() {
        report.contradiction = proved.contradiction.clone();
    }
    report.repair = proved.repair.clone();
    // The summary needs the proof, but not its evidence, which may be large.
    report.proof = Some(Proof {
        conclusion: proved.proof.conclusion,
        value: proved.proof.value.clone(),
        bound: proved.proof.bound.clone(),
        limit: proved.proof.limit.clone(),
        ..Proof::default()
    });
}
