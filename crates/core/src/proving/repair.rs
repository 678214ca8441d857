//! Finds the bounds to loosen so that an infeasible model becomes feasible, and has the checker confirm them.

use std::time::{Duration, Instant};

use dashu_base::Abs;
use dashu_ratio::RBig;
use optverify_proof::{Kernel, Model as ExactModel, Point, Premise, Values};
use optverify_proto::v1::{Change, Outcome, Repair};
use optverify_search::{Hint, Host, Limit, Watch};

use super::{
    derived::search_derived,
    elastic::{Elastic, stretch},
    exact_model::{BYTES_PER_LINE, BYTES_PER_TERM},
    host::Supervised,
    polish::{polish, rounded_point},
};
use crate::{
    Model,
    arithmetic::gap::Gap,
    model::{Item, Kind},
    rational::number,
};

/// The search may use all its time, so the check of its repair gets this much more.
const OVERTIME: Duration = Duration::from_secs(1);
/// Of the time that is left, for the first search of an integer model and for the polishing of its point.
const FIRST_SHARE: f64 = 0.15;
const POLISHING_SHARE: f64 = 0.4;

/// What the checker has proven of the elastic model.
#[derive(Default)]
struct Least {
    point: Option<Point>,
    bound: Option<RBig>,
    limit: Option<Limit>,
    is_impossible: bool,
}

impl Least {
    /// Whether there is no more to gain. With no point there is nothing to go on from.
    fn is_near(&self, gap: f64) -> bool {
        let Some(point) = &self.point else { return true };
        self.bound.as_ref().is_some_and(|bound| is_least(&point.cost, bound, gap))
    }
}

/// Whether the bound is within `gap * total` of the total.
fn is_least(total: &RBig, bound: &RBig, gap: f64) -> bool {
    number(gap).is_none_or(|gap| total - bound <= gap * total)
}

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
        // Each has up to two slacks, and a variable gets a row. Polishing copies the lines, but not their terms.
        let copied = if self.exact.is_integer.contains(&true) { self.exact.lines.len() + 2 * movable.len() } else { 0 };
        let added = movable.len() as u64 * (2 * BYTES_PER_LINE + 3 * BYTES_PER_TERM);
        self.host.carried.set(added + copied as u64 * BYTES_PER_LINE);
        let outcome = self.find(movable);
        self.host.carried.set(0);
        outcome
            .unwrap_or_else(|limit| (Repair { outcome: Outcome::NotChecked.into(), ..Repair::default() }, Some(limit)))
    }

    fn find(&self, movable: &[Item]) -> Result<(Repair, Option<Limit>), Limit> {
        let watch = self.watch.for_at_most(self.watch.time_left());
        watch.poll()?;
        let base = self.model.constraints_of(self.exact);
        let width = self.model.variables.len();
        let line = |item: &Item| (item.index + if item.kind == Kind::Variable { 0 } else { width }) as u32;
        let elastic = stretch(&base, &movable.iter().map(line).collect::<Vec<_>>(), &watch)?;
        let Least { point, bound, limit, is_impossible } =
            self.watch.beside(&watch, || self.minimize(&elastic, &watch));
        if is_impossible {
            return Ok((Repair { outcome: Outcome::Fails.into(), ..Repair::default() }, None));
        }
        let confirmed = point.ok_or(Limit::Stuck).and_then(|point| self.confirm(base, &elastic.sides, &point, bound));
        let repair = confirmed.map_err(|own| limit.unwrap_or(own))?;
        let limit = limit.filter(|_| !repair.least);
        Ok((repair, limit))
    }

    /// A tree is slow to find good points of a hard model, so it is broken off once to have its point polished.
    fn minimize(&self, elastic: &Elastic, watch: &Watch<'_>) -> Least {
        let share = |share| (watch, watch.time_left().mul_f64(share));
        let has_integers = elastic.model.is_integer.contains(&true);
        let mut least = self.search_on(elastic, Least::default(), share(if has_integers { FIRST_SHARE } else { 1.0 }));
        if has_integers && least.limit == Some(Limit::Time) {
            least.point = least.point.or_else(|| rounded_point(&elastic.model, self.gap, watch));
            let own = watch.for_at_most(watch.time_left().mul_f64(POLISHING_SHARE));
            least.point = least.point.map(|point| watch.beside(&own, || polish(elastic, point, self.gap, &own)));
            least = self.search_on(elastic, least, share(1.0));
        }
        // A search ends by the gap test, which a small total passes at once. Go on with the gap that this total needs.
        while least.limit.is_none() && !least.is_near(self.gap / 2.0) {
            let before = (least.point.as_ref().map(|point| point.cost.clone()), least.bound.clone());
            least = self.search_on(elastic, least, share(1.0));
            if before == (least.point.as_ref().map(|point| point.cost.clone()), least.bound.clone()) {
                break;
            }
        }
        least
    }

    /// The gap test allows `gap * (1 + 2 * total)`. With this gap, that is half of what `least` allows; the other half is
    /// kept for the rounding of the new bounds.
    fn gap_at(&self, total: &RBig) -> f64 {
        let total = total.to_f64().value();
        self.gap / 2.0 * total / (1.0 + 2.0 * total)
    }

    fn search_on(&self, elastic: &Elastic, known: Least, limits: (&Watch<'_>, Duration)) -> Least {
        let hint = Hint { known_bound: known.bound.clone(), ..Hint::default() };
        let gap = known.point.as_ref().map_or(self.gap / 8.0, |point| self.gap_at(&point.cost));
        let found = search_derived(&elastic.model, (known.point.as_ref(), &hint), gap, limits);
        Least {
            point: found.proven.point().cloned().or(known.point),
            bound: found.proven.bound().cloned().max(known.bound),
            limit: found.outcome.limit,
            is_impossible: found.proven.conflict().is_some(),
        }
    }

    /// Moves each side that the elastic model's point misses, and checks that point against the model so changed.
    fn confirm(
        &self,
        mut changed: ExactModel,
        sides: &[Premise],
        point: &Point,
        bound: Option<RBig>,
    ) -> Result<Repair, Limit> {
        let (own, slacks) = point.values.0.split_at(changed.variables());
        let values = Values(own.to_vec());
        let deadline = self.watch.deadline().max(Instant::now()) + OVERTIME;
        let allow = |bytes| self.host.allow(bytes).is_ok() && Instant::now() < deadline;
        let mut changes = Vec::new();
        let mut total = RBig::ZERO;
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
            let bound = side.to_f64().value();
            let relaxed = outwards(&activity, is_upper);
            let before = std::mem::replace(side, number(relaxed).ok_or(Limit::NumberSize)?);
            let amount = (before - &*side).abs();
            total += &amount;
            changes.push((amount, Change { entity: Some(self.model.entity(item)), upper: is_upper, bound, relaxed }));
        }
        let admitted = Kernel::run(&changed, &allow, None, |kernel| kernel.admit_point(values));
        admitted.proven.point().ok_or_else(|| self.host.allow(0).err().unwrap_or(Limit::Time))?;
        changes.sort_by(|a, b| b.0.cmp(&a.0));
        // The new bounds are doubles, so even the least repair is only that near its bound.
        let gap = Gap(self.gap).across_kinds().0;
        Ok(Repair {
            outcome: Outcome::Holds.into(),
            changes: changes.into_iter().map(|(_, change)| change).collect(),
            total: total.to_f64().value(),
            least: bound.as_ref().is_some_and(|bound| is_least(&total, bound, gap)),
            lower_bound: bound.map(|bound| outwards(&bound, false).max(0.0)),
        })
    }
}
