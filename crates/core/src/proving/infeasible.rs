//! What follows a proof of infeasibility: by how little it holds, a small contradiction, and a repair.

use optverify_proof::Conflict;
use optverify_proto::v1::{Code, Outcome, Repair, Severity};
use optverify_search::{Limit, Watch};

use super::{irreducible::Filter, margin, messages, prover::Prover, repair::Repairer};
use crate::{
    arithmetic::exact::Exact,
    proved::Proved,
    rational::number,
    report::{Findings, Place},
};

/// Where a repair is asked for too, the search for fewer premises gets this share of the time that is left.
const SHRINKING_SHARE: f64 = 0.25;

/// Sets the margin and the contradiction.
pub(super) fn explain(prover: &Prover<'_>, conflict: &Conflict, watch: &Watch<'_>, proved: &mut Proved) {
    let &Prover { model, exact, submission, host } = prover;
    let first_time = host.started.elapsed();
    // The margin comes first, since the filter may take all the time.
    proved.margin = margin(prover, conflict, watch);

    let (conflict, is_irreducible) = if submission.asks_for_search() {
        host.enter("explaining");
        let share = if submission.repair.is_some() { SHRINKING_SHARE } else { 1.0 };
        let own = watch.for_at_most(watch.time_left().mul_f64(share));
        watch.beside(&own, || Filter { models: (model, exact), watch: &own, first_time }.shrink(conflict))
    } else {
        (conflict.clone(), optverify_search::is_irreducible(exact, conflict, watch))
    };
    let max_listed = if submission.include_all_premises { usize::MAX } else { submission.max_diagnostics() as usize };
    proved.contradiction = Some(messages::contradiction((model, exact), &conflict, is_irreducible, max_listed));
}

fn margin(prover: &Prover<'_>, conflict: &Conflict, watch: &Watch<'_>) -> Option<f64> {
    let tolerance = number(prover.submission.tolerances.feasibility)?;
    let constraints = prover.model.constraints_of(prover.exact);
    let amount = prover.on_the_side(watch, |watch| margin::margin(&constraints, conflict, &tolerance, watch))?;
    Some(Exact::near(&amount).to_f64())
}

/// Sets the repair, if one is asked for. Gives the limit that left it unsettled.
pub(super) fn repair(
    prover: &Prover<'_>,
    watch: &Watch<'_>,
    proved: &mut Proved,
    findings: &mut Findings,
) -> Option<Limit> {
    let &Prover { model, exact, submission, host } = prover;
    match submission.repair.as_ref()?.items(model) {
        Ok(movable) => {
            let (repair, limit) = Repairer { model, exact, gap: submission.tolerances.gap, host, watch }.run(&movable);
            proved.repair = Some(repair);
            limit
        }
        Err(error) => {
            let place = Place { model, field: error.field() };
            findings.add(Code::NotChecked, Severity::Warning, || place.remark(error.reason()));
            proved.repair = Some(Repair { outcome: Outcome::NotChecked.into(), ..Repair::default() });
            None
        }
    }
}
