//! Holds several answers to one model against each other, and ranks them.

use anyhow::ensure;
use optverify_formats::Answer;
use optverify_proto::v1::{Code, Options, Outcome, Report, Verdict};

use crate::{
    checker::Checker,
    control::{Control, relative_gap},
    request::Request,
    witnesses::Witnesses,
};

/// Only so many of the best points are sent as witnesses. A worse one could refute nothing that these do not.
const MAX_WITNESSES: usize = 32;

#[derive(Debug)]
pub struct Entry {
    /// Among the answers as they were given.
    pub position: usize,
    pub outcome: anyhow::Result<Report>,
    /// None unless its point holds, also once rounded.
    pub standing: Option<Standing>,
}

#[derive(Clone, Copy, Debug)]
pub struct Standing {
    /// From 1. Equal objectives share theirs.
    pub rank: usize,
    /// Relative gaps: to the best answer, and to the best bound that a proof or any answer's duals show.
    pub behind_best: f64,
    pub to_bound: Option<f64>,
}

#[derive(Debug)]
pub struct Comparison {
    /// Best first.
    pub entries: Vec<Entry>,
    pub witnesses: Witnesses,
}

/// +1 when minimizing.
fn sense(report: &Report) -> f64 {
    if report.model.as_ref().is_some_and(|model| model.maximize) { -1.0 } else { 1.0 }
}

/// The objective of a solution's point, if that holds.
fn objective(report: &Report, solution: usize) -> Option<f64> {
    report.solutions.get(solution)?.primal.as_ref().filter(|point| point.outcome() == Outcome::Holds)?.objective_value
}

/// Whether some point of it holds only until it is rounded.
pub(crate) fn leaks(report: &Report) -> bool {
    report.tallies.iter().any(|tally| tally.code() == Code::InfeasibleAfterRounding)
}

/// Less is better: points that hold, those that leak, other answers, and what could not be checked.
fn merit(outcome: &anyhow::Result<Report>, solution: usize) -> (u8, f64) {
    let Ok(report) = outcome else { return (4, 0.0) };
    match objective(report, solution) {
        Some(value) => (u8::from(leaks(report)), sense(report) * value + 0.0),
        None => (2 + u8::from(report.verdict() == Verdict::InvalidAnswer), 0.0),
    }
}

fn sort_by_merit<T>(items: &mut [T], merit: impl Fn(&T) -> (u8, f64)) {
    items.sort_by(|a, b| merit(a).0.cmp(&merit(b).0).then(merit(a).1.total_cmp(&merit(b).1)));
}

fn add_best_points(witnesses: &mut Witnesses, entries: &[Entry], answers: &[Option<Answer>], names: &[String]) {
    let mut holding = Vec::new();
    for Entry { position, outcome, .. } in entries {
        let solutions = outcome.iter().flat_map(|report| report.solutions.iter().enumerate());
        let points = solutions.filter(|(_, solution)| solution.primal.is_some()).map(|(solution, _)| solution);
        holding.extend(points.enumerate().map(|(point, solution)| (merit(outcome, solution), *position, point)));
    }
    holding.retain(|((class, _), ..)| *class < 2);
    sort_by_merit(&mut holding, |one| one.0);
    for (_, position, point) in holding.into_iter().take(MAX_WITNESSES) {
        // An answer that has only a basis has no point to send.
        let points = answers[position].as_ref().and_then(|answer| answer.points("").ok()).unwrap_or_default();
        witnesses.add(&names[position], points.into_iter().nth(point));
    }
}

fn rank(entries: &mut [Entry]) {
    let reports = || entries.iter().flat_map(|entry| &entry.outcome);
    let of_proofs = reports().filter_map(|report| Some(report.proof.as_ref()?.bound.as_ref()?.nearest));
    let of_duals = reports().flat_map(|report| &report.solutions).filter_map(|solution| solution.dual?.proven_bound);
    let sense = reports().next().map_or(1.0, sense);
    let bound = of_proofs.reduce(f64::max).or_else(|| of_duals.max_by(|a, b| (sense * a).total_cmp(&(sense * b))));
    let value = |report: &Report| objective(report, 0).filter(|_| !leaks(report));
    let values: Vec<f64> = entries.iter().map_while(|entry| value(entry.outcome.as_ref().ok()?)).collect();
    for (entry, &value) in entries.iter_mut().zip(&values) {
        entry.standing = Some(Standing {
            rank: 1 + values.partition_point(|other| sense * other < sense * value),
            behind_best: relative_gap(value, values[0]),
            to_bound: bound.map(|bound| relative_gap(value, bound)),
        });
    }
}

impl Checker {
    /// The answers' best points join the `witnesses`. If `options` ask for a search, one serves all the answers.
    pub fn compare(
        &self,
        (names, answers): (&[String], Vec<anyhow::Result<Answer>>),
        (options, mut witnesses): (&Options, Witnesses),
        control: &Control,
    ) -> anyhow::Result<Comparison> {
        let plain = Options { prove: None, repair: None, ..options.clone() };
        let request = |answer: &Answer, options: &Options, witnesses: &Witnesses| {
            let mut request = Request::of(answer);
            (request.extras.options, request.extras.witnesses) = (Some(options.clone()), witnesses.points.clone());
            request
        };
        let readable: Vec<_> = answers.iter().map(|answer| answer.as_ref().ok().cloned()).collect();
        let (alone, mut entries) = (Witnesses::default(), Vec::new());
        let requests = answers.into_iter().map(|answer| Ok(request(&answer?, &plain, &alone)));
        self.check_all(requests, control, |position, outcome| {
            entries.push(Entry { position, outcome, standing: None });
            Ok(())
        })?;
        sort_by_merit(&mut entries, |entry| merit(&entry.outcome, 0));
        add_best_points(&mut witnesses, &entries, &readable, names);

        let checked = entries.iter().filter(|entry| entry.outcome.is_ok());
        let answers: Vec<&Answer> = checked.filter_map(|entry| readable[entry.position].as_ref()).collect();
        if let Some((best, others)) = answers.split_first() {
            let mut report = self.check(request(best, options, &witnesses).with_rivals(others), control)?;
            let rivals = std::mem::take(&mut report.rivals);
            ensure!(rivals.len() == others.len(), "the server is too old to compare answers");
            for (entry, mut report) in entries.iter_mut().zip([report].into_iter().chain(rivals)) {
                witnesses.name(&mut report);
                entry.outcome = Ok(report);
            }
        }
        rank(&mut entries);
        Ok(Comparison { entries, witnesses })
    }
}
