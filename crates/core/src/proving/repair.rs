//! Finds the bounds to loosen so that an infeasible model becomes feasible, and has the checker confirm them.

use std::time::{Duration, Instant};

use dashu_base::Abs;
use dashu_ratio::RBig;
use optverify_proof::{Kernel, Model as ExactModel, Premise, Proven, Values};
use optverify_proto::v1::{Change, Outcome, Repair};
use optverify_search::{Hint, Host, Limit, Watch, search};

use super::{
    elastic::stretch,
    exact_model::{BYTES_PER_LINE, BYTES_PER_TERM, number},
    host::Supervised,
};
use crate::{
    Model,
    arithmetic::{exact::Exact, gap::Gap},
    model::{Item, Kind},
};

/// The search may use all its time, so the check of its repair gets this much more.
const OVERTIME: Duration = Duration::from_secs(1);

pub(super) struct Repairer<'a> {
    pub model: &'a Model,
    pub exact: &'a ExactModel,
    pub gap: f64,
    pub host: &'a Supervised<'a>,
    pub watch: &'a Watch<'a>,
}

/// The nearest double that, read as its shortest decimal, is no tighter a bound than this.
fn outwards(activity: &RBig, is_upper: bool) -> f64 {
    let mut bound = activity.to_f64().value();
    while number(bound).is_some_and(|bound| if is_upper { bound < *activity } else { bound > *activity }) {
        bound = if is_upper { bound.next_up() } else { bound.next_down() };
    }
    bound
}

impl Repairer<'_> {
    /// With the limit that kept it from being settled.
    pub fn run(&self, movable: &[Item]) -> (Repair, Option<Limit>) {
        self.host.enter("repairing");
        // Each has up to two slacks, and a variable gets a row.
        self.host.carried.set(movable.len() as u64 * (2 * BYTES_PER_LINE + 3 * BYTES_PER_TERM));
        let outcome = self.find(movable);
        self.host.carried.set(0);
        outcome
            .unwrap_or_else(|limit| (Repair { outcome: Outcome::NotChecked.into(), ..Repair::default() }, Some(limit)))
    }

    /// The model with no objective, and so with none of the variables that stand for one.
    fn constraints(&self) -> ExactModel {
        let (exact, own) = (self.exact, self.model.variables.len());
        ExactModel {
            is_integer: exact.is_integer[..own].to_vec(),
            lines: [&exact.lines[..own], &exact.lines[exact.variables()..]].concat(),
            nonlinear: exact.nonlinear[..self.model.other_constraints()].to_vec(),
            ..ExactModel::default()
        }
    }

    fn find(&self, movable: &[Item]) -> Result<(Repair, Option<Limit>), Limit> {
        let watch = self.watch.for_at_most(self.watch.time_left());
        watch.poll()?;
        let (base, width) = (self.constraints(), self.model.variables.len());
        let line = |item: &Item| (item.index + if item.kind == Kind::Variable { 0 } else { width }) as u32;
        let elastic = stretch(&base, &movable.iter().map(line).collect::<Vec<_>>(), &watch)?;
        // Half the gap is kept for the rounding of the new bounds.
        let work = |kernel: &mut Kernel<'_>| search(kernel, &Hint::default(), self.gap / 2.0, &watch);
        let allow = |bytes| watch.allows_checker(bytes);
        let found = self.watch.beside(&watch, || Kernel::run(&elastic.model, &allow, None, work));
        if found.proven.conflict().is_some() {
            return Ok((Repair { outcome: Outcome::Fails.into(), ..Repair::default() }, None));
        }
        let repair =
            self.confirm(base, &elastic.sides, &found.proven).map_err(|own| found.outcome.limit.unwrap_or(own))?;
        let limit = found.outcome.limit.filter(|_| !repair.least);
        Ok((repair, limit))
    }

    /// Moves each side that the elastic model's point misses, and checks that point against the model so changed.
    fn confirm(&self, mut changed: ExactModel, sides: &[Premise], proven: &Proven) -> Result<Repair, Limit> {
        let point = proven.point().ok_or(Limit::Stuck)?;
        let (own, slacks) = point.values.0.split_at(changed.variables());
        let (values, deadline) = (Values(own.to_vec()), self.watch.deadline().max(Instant::now()) + OVERTIME);
        let allow = |bytes| self.host.allow(bytes).is_ok() && Instant::now() < deadline;
        let (mut changes, mut total) = (Vec::new(), RBig::ZERO);
        for (&Premise { line, is_upper }, _) in sides.iter().zip(slacks).filter(|(_, slack)| !slack.is_zero()) {
            if !allow(0) {
                return Err(Limit::Time);
            }
            let item = self.model.item_of(&changed, line);
            let line = &mut changed.lines[line as usize];
            let activity = values.value_of(&line.terms).map_err(|_| Limit::NumberSize)?;
            let is_missed = |side: &&mut RBig| if is_upper { activity > **side } else { activity < **side };
            let Some(side) = if is_upper { &mut line.upper } else { &mut line.lower }.as_mut().filter(is_missed) else {
                continue;
            };
            let (bound, relaxed) = (side.to_f64().value(), outwards(&activity, is_upper));
            let before = std::mem::replace(side, number(relaxed).ok_or(Limit::NumberSize)?);
            let amount = (before - &*side).abs();
            total += &amount;
            changes.push((amount, Change { entity: Some(self.model.entity(item)), upper: is_upper, bound, relaxed }));
        }
        let admitted = Kernel::run(&changed, &allow, None, |kernel| kernel.admit_point(values));
        admitted.proven.point().ok_or_else(|| self.host.allow(0).err().unwrap_or(Limit::Time))?;
        changes.sort_by(|a, b| b.0.cmp(&a.0));
        let is_near =
            |bound: &RBig| *bound == point.cost || Gap(self.gap).passes(&Exact::near(&total), &Exact::near(bound));
        Ok(Repair {
            outcome: Outcome::Holds.into(),
            changes: changes.into_iter().map(|(_, change)| change).collect(),
            total: total.to_f64().value(),
            least: proven.bound().is_some_and(is_near),
        })
    }
}
