//! Assembles the report, and sums it up in a sentence that holds no name from the model.

use std::ops::Range;

use optverify_proto::v1::{
    Code, Conclusion, ExactNumber, ModelSummary, Outcome, Proof, Report, Severity, Tolerances, Verdict,
};

use super::{Findings, Severities};
use crate::spelling::{Brief, Count, Figure, code_name};

/// The numbers of the codes of multipliers, and of bases.
const DUALS: Range<i32> = 300..400;
const BASES: Range<i32> = 400..500;

/// What a report says of its request.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub tolerances: Tolerances,
    pub model: ModelSummary,
    pub has_answer: bool,
    pub asks_for_repair: bool,
}

/// The report of a model or an answer that is not well formed.
pub(crate) fn invalid_report(verdict: Verdict, findings: Findings, setting: Setting) -> Report {
    let judged = Report { verdict: verdict.into(), conclusion: Conclusion::None.into(), ..Report::default() };
    finish(judged, findings, setting, 0.0)
}

/// Completes a report that has its verdict, its conclusion and its parts. `gap` is an optimal point's distance from
/// its bound, or with no answer, that of the proof's point.
pub(crate) fn finish(judged: Report, findings: Findings, setting: Setting, gap: f64) -> Report {
    let has_allowed = findings.has_allowed;
    let severities = findings.severities.clone();
    let mut report = Report {
        tallies: findings.tallies(),
        diagnostics: findings.into_diagnostics(),
        tolerances: Some(setting.tolerances),
        model: Some(setting.model),
        ..judged
    };
    let codes = errors_beside_the_point(&report, &severities);
    let summary = match &report.proof {
        Some(proof) if !setting.has_answer => sentence_of_proof(&report, proof, gap),
        _ if !codes.is_empty() => sentence_of_point(&report, &codes, gap),
        _ => sentence(&report, gap, has_allowed),
    };
    let flag = codes.iter().map(|&code| code_name(code)).collect::<Vec<_>>().join(",");
    for error in report.diagnostics.iter_mut().filter(|one| one.severity() == Severity::Error && !codes.is_empty()) {
        error.help += &format!(" If only the point matters, give --allow {flag}, or set `options.allow`.");
    }
    let remedy = remedy(&report, setting.asks_for_repair).map_or(String::new(), |clause| format!("; {clause}"));
    Report { summary: format!("{summary}{remedy}."), ..report }
}

/// The codes of the errors, if the point holds and all are of its duals or its basis, and none is the caller's own choice.
fn errors_beside_the_point(report: &Report, severities: &Severities) -> Vec<Code> {
    let errors = report.tallies.iter().filter(|tally| tally.severity() == Severity::Error).map(|tally| tally.code());
    let is_beside = |code: Code| (DUALS.start..BASES.end).contains(&code.into()) && !severities.is_denied(code);
    let point = report.solutions.first().and_then(|solution| solution.primal.as_ref());
    let holds = point.is_some_and(|point| point.outcome() == Outcome::Holds)
        && matches!(report.conclusion(), Conclusion::Feasible | Conclusion::Optimal);
    if holds && errors.clone().all(is_beside) { errors.collect() } else { Vec::new() }
}

fn sentence_of_point(report: &Report, codes: &[Code], gap: f64) -> String {
    let failing = match [DUALS, BASES].map(|part| codes.iter().any(|&code| part.contains(&code.into()))) {
        [true, true] => "duals and basis fail",
        [true, false] => "duals fail",
        _ => "basis fails",
    };
    let errors = counted(report, Severity::Error, "error").unwrap_or_default();
    let subject = if report.proof.is_some() { "with the proof the answer" } else { "the answer" };
    format!("The point holds, and only its {failing}, with {errors}; {subject} proves {}", proven(report, gap))
}

/// What would make the model feasible, or how to ask that.
fn remedy(report: &Report, is_asked_for: bool) -> Option<String> {
    let Some(repair) = &report.repair else {
        let has_point = report.proof.as_ref().is_some_and(|proof| proof.value.is_some());
        return match is_asked_for {
            true => has_point.then(|| "there is nothing to repair".into()),
            false => report.contradiction.as_ref().map(|_| "--repair or `options.repair` says what to change".into()),
        };
    };
    Some(match repair.outcome() {
        Outcome::Holds => {
            let bounds = Count(repair.changes.len() as u64, "bound");
            let total = Brief(repair.total);
            let least = if repair.least { "the least possible" } else { "not shown to be the least" };
            format!("loosening {bounds} by {total} in all, {least}, makes it feasible")
        }
        Outcome::Fails => "no change to the bounds that may move makes it feasible".into(),
        _ => "no repair was found within the limits".into(),
    })
}

fn sentence(report: &Report, gap: f64, has_allowed: bool) -> String {
    let nothing = if has_allowed { "Nothing is shown false beyond what is allowed" } else { "Nothing is shown false" };
    let errors = counted(report, Severity::Error, "error");
    let proven = proven(report, gap);
    let warnings = counted(report, Severity::Warning, "warning").map_or(String::new(), |text| format!(", with {text}"));
    let errors = errors.unwrap_or_default();
    let (subject, pronoun) =
        if report.proof.is_some() { ("With the proof, the answer", "with the proof it") } else { ("The answer", "it") };
    match report.verdict() {
        Verdict::InvalidModel => format!("The model is not well formed: {errors}"),
        Verdict::InvalidAnswer => format!("The answer is not well formed: {errors}"),
        Verdict::Rejected => format!("The answer has {errors}; {pronoun} proves {proven}"),
        Verdict::Accepted => format!("{subject} proves {proven}{warnings}"),
        _ if report.conclusion() == Conclusion::None => {
            format!("{nothing}, but the answer proves nothing{warnings}")
        }
        _ => format!("{nothing}, but the answer proves only {proven}{warnings}"),
    }
}

/// For a request with no answer.
fn sentence_of_proof(report: &Report, proof: &Proof, gap: f64) -> String {
    let figure = |number: &Option<ExactNumber>| Figure(number.as_ref().map_or(f64::NAN, |number| number.nearest));
    let value = figure(&proof.value);
    let bound = figure(&proof.bound);
    let shown = match proof.conclusion() {
        Conclusion::Optimal if gap > 0.0 => format!("that the optimum is {value}, to within a gap of {}", Brief(gap)),
        Conclusion::Optimal => format!("that the optimum is {value}, with no gap"),
        Conclusion::Feasible if proof.bound.is_some() => {
            format!("a point at objective {value} and the bound {bound}, a gap of {}", Brief(gap))
        }
        Conclusion::Feasible => format!("a point at objective {value}, and no bound"),
        Conclusion::Bounded => format!("the bound {bound}, and no point"),
        _ => proven(report, gap),
    };
    let is_settled = matches!(proof.conclusion(), Conclusion::Optimal | Conclusion::Infeasible | Conclusion::Unbounded);
    let limit = match proof.limit.as_str() {
        limit if limit.is_empty() || is_settled => String::new(),
        limit => format!("; its limit of {limit} left the model unsettled"),
    };
    match (counted(report, Severity::Error, "error"), counted(report, Severity::Warning, "warning")) {
        (Some(errors), _) => format!("The request has {errors}; the proof shows {shown}{limit}"),
        (None, Some(warnings)) => format!("The proof shows {shown}, with {warnings}{limit}"),
        (None, None) => format!("The proof shows {shown}{limit}"),
    }
}

/// Such as "3 errors (INTEGRALITY: 1, LINEAR_CONSTRAINT: 2)".
fn counted(report: &Report, severity: Severity, noun: &str) -> Option<String> {
    let tallies = || report.tallies.iter().filter(|tally| tally.severity() == severity);
    let codes: Vec<String> = match tallies().collect::<Vec<_>>()[..] {
        [] => return None,
        [only] => vec![code_name(only.code()).into()],
        _ => tallies().map(|tally| format!("{}: {}", code_name(tally.code()), tally.count)).collect(),
    };
    Some(format!("{} ({})", Count(tallies().map(|tally| tally.count).sum(), noun), codes.join(", ")))
}

fn proven(report: &Report, gap: f64) -> String {
    let point = report.solutions.first().and_then(|solution| solution.primal.as_ref());
    let of_proof = || Some(report.proof.as_ref()?.value.as_ref()?.nearest);
    let objective = Figure(point.and_then(|point| point.objective_value).or_else(of_proof).unwrap_or(f64::NAN));
    match report.conclusion() {
        // The gap test is relative, so a large constant in the objective widens it.
        Conclusion::Optimal if gap > 0.0 => {
            format!("that the point is optimal to within {}, at objective {objective}", Brief(gap))
        }
        Conclusion::Optimal => format!("that the point is optimal, at objective {objective}"),
        Conclusion::Feasible => format!("that the point is feasible, at objective {objective}"),
        Conclusion::Bounded => "a bound on the optimum".into(),
        Conclusion::Infeasible => "that the model is infeasible".into(),
        Conclusion::Unbounded => "that the model is unbounded".into(),
        Conclusion::InfeasibleOrUnbounded => "that the model is infeasible or unbounded".into(),
        Conclusion::None | Conclusion::Unspecified => "nothing".into(),
    }
}
