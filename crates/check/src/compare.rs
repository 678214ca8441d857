//! Holds several answers to one model against each other, and ranks them.

use anyhow::ensure;
use optverify_formats::Answer;
use optverify_proto::v1::Options;
use optverify_report::{Class, Comparison, Entry, Standing, Witnesses};

use crate::{
    checker::Checker,
    control::{Control, relative_gap},
    ranking::Scale,
    request::Request,
};

/// Only so many of the best points are sent as witnesses. A worse one could refute nothing that these do not.
const MAX_WITNESSES: usize = 32;

fn add_best_points(
    witnesses: &mut Witnesses,
    scale: &Scale,
    entries: &[Entry],
    answers: &[Option<Answer>],
    names: &[String],
) {
    let mut holding = Vec::new();
    for Entry { position, outcome, .. } in entries {
        let solutions = outcome.iter().flat_map(|report| report.solutions.iter().enumerate());
        let points = solutions.filter(|(_, solution)| solution.primal.is_some()).map(|(solution, _)| solution);
        holding.extend(points.enumerate().map(|(point, solution)| (scale.merit(outcome, solution), *position, point)));
    }
    holding.retain(|(merit, ..)| merit.class <= Class::Leaks);
    holding.sort_by(|a, b| a.0.order(&b.0));
    for (_, position, point) in holding.into_iter().take(MAX_WITNESSES) {
        // An answer that has only a basis has no point to send.
        let points = answers[position].as_ref().and_then(|answer| answer.points("").ok()).unwrap_or_default();
        witnesses.add(&names[position], points.into_iter().nth(point));
    }
}

/// The primary objective of an answer's first point.
fn objective(entry: &Entry) -> Option<f64> {
    entry.outcome.as_ref().ok()?.solutions.first()?.primal.as_ref()?.objective_value
}

/// Puts the entries in order, and gives a standing to each whose point holds.
fn rank(scale: &Scale, entries: &mut [Entry]) {
    let first = entries.first().map(|entry| entry.position);
    for entry in entries.iter_mut() {
        entry.class = scale.merit(&entry.outcome, 0).class;
    }
    entries.sort_by(|a, b| scale.merit(&a.outcome, 0).order(&scale.merit(&b.outcome, 0)));
    let holding = entries.partition_point(|entry| entry.class == Class::Holds);
    let values: Vec<_> = entries[..holding].iter().map(|entry| scale.merit(&entry.outcome, 0).values).collect();
    let ranks = scale.ranks(&values.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let best = ranks.iter().position(|&rank| rank == 1).and_then(|best| objective(&entries[best])).unwrap_or_default();
    for (entry, rank) in entries.iter_mut().zip(ranks) {
        let value = objective(entry).unwrap_or_default();
        let to_bound = scale.bound.map(|bound| relative_gap(value, bound));
        entry.standing = Some(Standing { rank, behind_best: relative_gap(value, best), to_bound });
    }
    entries[..holding].sort_by_key(|entry| entry.standing.map(|standing| standing.rank));
    if let Some(former) = entries.iter().position(|entry| Some(entry.position) == first) {
        move_evidence_to_first(entries, former);
    }
}

/// Only the report of the answer from which the search started has the proof's evidence, its repair and its statistics.
fn move_evidence_to_first(entries: &mut [Entry], former: usize) {
    let Ok([first, former]) = entries.get_disjoint_mut([0, former]) else { return };
    if let (Ok(first), Ok(former)) = (&mut first.outcome, &mut former.outcome) {
        std::mem::swap(&mut first.proof, &mut former.proof);
        std::mem::swap(&mut first.repair, &mut former.repair);
        std::mem::swap(&mut first.statistics, &mut former.statistics);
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
        let alone = Witnesses::default();
        let mut entries = Vec::new();
        let requests = answers.into_iter().map(|answer| Ok(request(&answer?, &plain, &alone)));
        self.check_all(requests, false, control, |position, outcome| {
            entries.push(Entry { position, outcome, standing: None, class: Class::Other });
            Ok(())
        })?;
        // No bound rules a point out yet: the exact point of one answer may still void the bound of another.
        let scale = self.scale(&entries).without_facts();
        entries.sort_by(|a, b| scale.merit(&a.outcome, 0).order(&scale.merit(&b.outcome, 0)));
        add_best_points(&mut witnesses, &scale, &entries, &readable, names);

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
        rank(&self.scale(&entries), &mut entries);
        Ok(Comparison { entries, witnesses })
    }

    fn scale(&self, entries: &[Entry]) -> Scale {
        Scale::new(self.model(), &entries.iter().flat_map(|entry| &entry.outcome).collect::<Vec<_>>())
    }
}
