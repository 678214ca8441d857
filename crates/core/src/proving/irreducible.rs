//! Drops premises from a contradiction for as long as the rest is proven infeasible: the deletion filter.

use std::{cmp::Reverse, collections::BTreeSet, time::Duration};

use optverify_proof::{Conflict, Model as ExactModel, Premise};
use optverify_search::{Hint, Watch, is_irreducible};

use super::{derived::search_derived, nearby::Neighbourhood, restriction::restrict};
use crate::Model;

/// A trial need never end once an integer has lost a bound. So each gets this share of the time that was left at the
/// start, and those that reach it get the second share in a second pass.
const TRIAL_SHARES: [f64; 2] = [1.0 / 64.0, 1.0 / 16.0];
/// A contradiction of more premises than this may hide a smaller one, which is looked for around so many of its rows.
const READABLE: usize = 20;
const SEEDS: usize = 8;

enum Trial {
    /// With whether that contradiction is irreducible.
    Infeasible(Conflict, bool),
    Feasible,
    Open,
}

pub(super) struct Filter<'a> {
    pub models: (&'a Model, &'a ExactModel),
    pub watch: &'a Watch<'a>,
    /// What the whole model's proof took. A trial gets at least twice that.
    pub first_time: Duration,
}

impl Filter<'_> {
    /// The smallest that the time allows, and whether each of its premises is proven needed. Those of a plain sum are
    /// in the order of its multipliers.
    pub fn shrink(&self, conflict: &Conflict) -> (Conflict, bool) {
        let exact = self.models.1;
        let mut best = conflict.clone();
        let time = self.watch.time_left();
        if is_irreducible(exact, conflict, self.watch) {
            return (best, true);
        }
        // The sum that a simplex finds is irreducible, where that of an answer's ray need not be.
        if (conflict.sum.is_some() || (exact.nonlinear.is_empty() && !exact.is_integer.contains(&true)))
            && let Trial::Infeasible(found, is_done) = self.attempt(best.premises.clone(), time)
        {
            if is_done {
                return (found, true);
            }
            best = found;
        }
        if best.premises.len() > READABLE {
            best = self.find_local(&best, time.mul_f64(TRIAL_SHARES[0])).unwrap_or(best);
        }
        let mut needed = BTreeSet::new();
        for share in TRIAL_SHARES {
            if self.pass(&mut best, &mut needed, time.mul_f64(share).max(2 * self.first_time)) {
                return (best, true);
            }
        }
        (best, false)
    }

    /// A smaller contradiction among the rows that touch one of this one's longest. A model may have several causes, and
    /// the filter can only reach those within the premises that it is given.
    fn find_local(&self, conflict: &Conflict, time: Duration) -> Option<Conflict> {
        let exact = self.models.1;
        let size = conflict.premises.len();
        let is_row = |line: &u32| (exact.variables()..exact.lines.len()).contains(&(*line as usize));
        let mut seeds: Vec<u32> = conflict.premises.iter().map(|premise| premise.line).filter(is_row).collect();
        seeds.sort_unstable_by_key(|&row| (Reverse(exact.lines[row as usize].terms.entries().len()), row));
        seeds.dedup();
        let sides = |line| exact.premises_of(line);
        seeds.into_iter().take(SEEDS).take_while(|_| self.watch.poll().is_ok()).find_map(|seed| {
            let mut near = Neighbourhood::of(exact, seed);
            near.grow();
            let lines = near.variables.iter().chain(&near.rows).copied();
            match (near.rows.len() < size).then(|| self.attempt(lines.flat_map(sides).collect(), time))? {
                Trial::Infeasible(found, _) => Some(found).filter(|found| found.premises.len() < size),
                _ => None,
            }
        })
    }

    /// Tries to drop each premise that is not known to be needed, constraints first. True if the rest is irreducible.
    fn pass(&self, best: &mut Conflict, needed: &mut BTreeSet<Premise>, time: Duration) -> bool {
        let mut open = BTreeSet::new();
        let mut stride = 1;
        while self.watch.poll().is_ok() {
            let untried: BTreeSet<_> =
                best.premises.iter().filter(|premise| !needed.contains(premise) && !open.contains(*premise)).collect();
            let dropped: BTreeSet<Premise> = untried.into_iter().rev().take(stride).copied().collect();
            if dropped.is_empty() {
                break;
            }
            let rest = best.premises.iter().filter(|premise| !dropped.contains(premise));
            match self.attempt(rest.copied().collect(), time) {
                Trial::Infeasible(found, is_done) => {
                    (*best, stride) = (found, 2 * dropped.len());
                    if is_done {
                        return true;
                    }
                }
                _ if dropped.len() > 1 => stride = dropped.len() / 2,
                Trial::Feasible => needed.extend(dropped),
                Trial::Open => open.extend(dropped),
            }
        }
        best.premises.iter().all(|premise| needed.contains(premise))
    }

    fn attempt(&self, mut premises: Vec<Premise>, time: Duration) -> Trial {
        premises.sort_unstable();
        let part = restrict(self.models, &premises);
        let proven = search_derived(&part.model, (None, &Hint::default()), 0.0, (self.watch, time)).proven;
        let Some(mut conflict) = proven.conflict().cloned() else {
            return if proven.point().is_some() { Trial::Feasible } else { Trial::Open };
        };
        let is_done = is_irreducible(&part.model, &conflict, self.watch);
        conflict.premises.iter_mut().for_each(|premise| premise.line = part.origins[premise.line as usize]);
        if conflict.sum.is_none() {
            conflict.premises.sort_unstable();
        }
        Trial::Infeasible(conflict, is_done)
    }
}
