//! Strengthens the root's relaxation with facts that integrality justifies: tighter bounds and rows, and cuts.

// What all separators share.
mod cut;
mod probing;
mod site;

// From a combination of rows to its cut.
mod covers;
mod mixed_rounding;
mod round;
mod rounder;
mod scaling;
mod substitution;

// The separators.
mod implications;
mod paths;
mod tableau;

mod links;
mod pool;
mod tightening;

use std::{rc::Rc, time::Instant};

use cut::{Cut, Derivation};
use optverify_proof::{Fact, Kernel, Vector};
use pool::Pool;
use probing::Prober;
use round::{Round, Separator};
use site::{Site, Sums};
pub(crate) use tightening::propagate;

use crate::{
    number::{Grid, whole},
    program::side_of,
    relaxation::{Relaxation, Sides},
    simplex::{Outcome, Status},
    statistics::{Count, Phase},
    trail::Prover,
    watch::{Holder, Limit, Watch},
};

const SEPARATORS: [Separator; 4] =
    [implications::separate_bounds, implications::separate_cliques, paths::separate, tableau::separate];
/// The shares of the time that is left for probing, for all cuts, and for one call of a separator.
const PROBING_SHARE: f64 = 0.03;
const CUTTING_SHARE: f64 = 0.5;
const SEPARATOR_SHARE: f64 = 0.01;
const MAX_ROUNDS: usize = 300;
/// A cut leaves the linear program once it has been slack for this many rounds.
const MAX_AGE: u8 = 2;
/// It ends once so many rounds together have gained less than this share of what is at stake.
const PATIENCE: (usize, f64) = (5, 0.01);

/// Gives the number of lines that are no cuts.
pub(crate) fn strengthen(
    kernel: &mut Kernel<'_>,
    lp: &mut Relaxation,
    cutoff: f64,
    watch: &Watch<'_>,
) -> Result<usize, Limit> {
    tightening::round_rows(kernel, lp, watch)?;
    tightening::propagate(kernel, lp, watch)?;
    if tightening::probe(kernel, lp, watch.after_share(PROBING_SHARE), watch)? {
        tightening::propagate(kernel, lp, watch)?;
    }
    links::add(kernel, lp, watch)?;
    tightening::reduce_coefficients(kernel, lp, watch)?;
    let model_lines = lp.program.lines();
    let prober = tightening::prober(lp, &kernel.model().is_integer);
    let mut cutting = Cutting { kernel, lp, watch, prober, pool: Pool::default(), model_lines, ages: Vec::new() };
    cutting.run(cutoff)?;
    Ok(model_lines)
}

struct Cutting<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    lp: &'a mut Relaxation,
    watch: &'a Watch<'a>,
    prober: Prober,
    pool: Pool,
    model_lines: usize,
    /// For each cut in the linear program, the rounds for which it has been slack.
    ages: Vec<u8>,
}

/// Whether the last rounds have gained little, against the gap that is left or else against all that was gained.
fn has_stalled(objectives: &[f64], cutoff: f64) -> bool {
    let first = objectives[0];
    let last = objectives[objectives.len() - 1];
    let at_stake = (cutoff - last).min(3.0 * (last - first));
    let earlier = objectives.len().checked_sub(PATIENCE.0 + 1).map(|round| objectives[round]);
    earlier.is_some_and(|earlier| last - earlier <= PATIENCE.1 * at_stake + 1e-9 * last.abs())
}

impl Cutting<'_, '_> {
    /// Adds cuts in rounds for as long as they pay, and keeps those that bind.
    fn run(&mut self, cutoff: f64) -> Result<(), Limit> {
        let deadline = self.watch.after_share(CUTTING_SHARE);
        let mut objectives = Vec::new();
        loop {
            if self.lp.program.simplex.solve(self.watch)? != Outcome::Optimal {
                return Ok(());
            }
            let objective = self.lp.program.simplex.objective();
            objectives.push(objective);
            let has_room = self.kernel.transcript().is_none_or(|text| text.bytes() < text.bytes_left() / 4);
            let is_over = objective >= cutoff || objectives.len() > MAX_ROUNDS || Instant::now() > deadline;
            if is_over || !has_room || has_stalled(&objectives, cutoff) {
                break;
            }
            let mut added = Vec::new();
            for cut in self.separate(&SEPARATORS)? {
                added.extend(self.derive(cut)?);
            }
            if added.is_empty() {
                break;
            }
            self.exchange(added, MAX_AGE);
            let cuts = 60 * self.lp.program.rows.nonzeros() as u64;
            self.watch.hold(Holder::Strengthening, cuts + self.pool.bytes() + self.prober.bytes())?;
        }
        self.exchange(Vec::new(), 1);
        Ok(())
    }

    fn separate(&mut self, separators: &[Separator]) -> Result<Vec<Cut>, Limit> {
        let _phase = self.watch.enter(Phase::Separating);
        let program = &mut self.lp.program;
        let width = program.width;
        let model_rows = self.model_lines - program.width;
        let site = Site::new(program, &self.kernel.model().is_integer, model_rows);
        let cuts = self.pool.take_violated(&site.values);
        // The most cuts, and the most terms in all, that one round may add.
        let limits = (100 + model_rows / 5, 1000 + 4 * width);
        let mut round =
            Round { program, prober: &mut self.prober, site, cuts, deadline: Instant::now(), watch: self.watch };
        for separator in separators {
            round.deadline = self.watch.after_share(SEPARATOR_SHARE);
            separator(&mut round)?;
        }
        Ok(self.pool.choose(round.cuts, width, limits))
    }

    fn derive(&mut self, cut: Cut) -> Result<Option<Fact>, Limit> {
        let _phase = self.watch.enter(Phase::Checking);
        let watch = self.watch;
        let fact = match cut.derivation {
            Derivation::Known(fact) => return Ok(Some(fact)),
            Derivation::Rounding(terms) => {
                let mut sums = Sums::new(self.lp.program.width);
                watch.attempt(mixed_rounding::derive(self.kernel, self.lp, (&terms, &cut.terms), &mut sums))?.flatten()
            }
            Derivation::Cases(literals) => {
                let grid = Grid::new(cut.terms.iter().map(|&(_, value)| value), 9);
                let entries = cut.terms.iter().map(|&(j, value)| (j as u32, whole(grid.scaled(value))));
                let Ok(terms) = Vector::new(entries.collect(), grid.denominator()) else { return Ok(None) };
                self.prober.by_cases(
                    &mut Prover { kernel: self.kernel, lp: self.lp, watch },
                    &Rc::new(terms),
                    &literals,
                    None,
                )?
            }
        };
        watch.count(if fact.is_some() { Count::Cuts } else { Count::Trouble }, 1);
        Ok(fact)
    }

    /// Adds cuts to the linear program, and moves those of this age to the pool.
    fn exchange(&mut self, added: Vec<Fact>, max_age: u8) {
        let statuses = &self.lp.program.simplex.statuses()[self.model_lines..];
        for (place, (age, &status)) in self.ages.iter_mut().zip(statuses).enumerate() {
            *age = if status == Status::Basic { *age + 1 } else { 0 };
            if let Some(fact) = self.lp.fact(side_of(self.model_lines + place, false)).filter(|_| *age >= max_age) {
                self.pool.add(fact.clone());
            }
        }
        let count = added.len();
        self.lp.change_rows(
            |line| line.checked_sub(self.model_lines).is_none_or(|place| self.ages[place] < max_age),
            added,
        );
        self.ages.retain(|&age| age < max_age);
        self.ages.resize(self.ages.len() + count, 0);
    }
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;
    use crate::testing::{unlimited, with_relaxation};

    /// The relaxation's objective before and after one round of this separator alone, whose cuts the checker derives.
    fn one_round(separator: Separator, text: (&str, &str, &str)) -> (f64, f64) {
        let (watch, mut objectives) = (unlimited(), (0.0, 0.0));
        with_relaxation(text, |kernel, lp| {
            let solve = |lp: &mut Relaxation| lp.program.simplex.solve(&watch).map(|_| lp.program.simplex.objective());
            objectives.0 = solve(lp).unwrap();
            let (model_lines, prober) = (lp.program.lines(), tightening::prober(lp, &kernel.model().is_integer));
            let pool = Pool::default();
            let mut cutting = Cutting { kernel, lp, watch: &watch, prober, pool, model_lines, ages: Vec::new() };
            let cuts = cutting.separate(&[separator]).unwrap();
            let facts = cuts.into_iter().map(|cut| cutting.derive(cut).unwrap().unwrap()).collect();
            cutting.exchange(facts, MAX_AGE);
            objectives.1 = (1e6 * solve(lp).unwrap()).round() / 1e6;
        });
        objectives
    }

    const BINARIES: &str = "int 0 1, int 0 1, int 0 1";

    #[test]
    fn a_clique_closes_an_odd_triangle() {
        let rows = "1 1 0 -inf 1, 0 1 1 -inf 1, 1 0 1 -inf 1";
        assert_eq!(one_round(implications::separate_cliques, ("-1 -1 -1", BINARIES, rows)), (-1.5, -1.0));
    }

    #[test]
    fn an_implied_bound_splits_an_aggregated_link() {
        let text = ("-3 0 4", "0 1, 0 1, int 0 1", "1 1 -2 -inf 0");
        assert_eq!(one_round(implications::separate_bounds, text), (-1.0, 0.0));
    }

    #[test]
    fn a_cover_closes_a_knapsack() {
        assert_eq!(one_round(paths::separate, ("-1 -1 -1", BINARIES, "4 4 4 -inf 10")), (-2.5, -2.0));
    }

    #[test]
    fn a_flow_cover_pays_for_a_whole_setup() {
        let text = ("0 8 3", "0 inf, int 0 1, 0 inf", "1 0 1 4 4, 1 -16 0 -inf 0");
        assert_eq!(one_round(paths::separate, text), (2.0, 8.0));
    }

    #[test]
    fn a_row_of_the_tableau_gives_gomorys_cut() {
        let text = ("0 -1", "int 0 inf, int 0 inf", "3 2 -inf 6, -3 2 -inf 0");
        assert_eq!(one_round(tableau::separate, text), (-1.5, -1.0));
    }

    #[test]
    fn the_pool_gives_back_what_is_violated_and_only_one_of_two_alike() {
        with_relaxation(("0 0", "0 9, 0 9", "1 1 2 inf, 1 1.1 3 inf, 1 -1 1 inf, 1 0 -1 inf"), |_, lp| {
            let mut pool = Pool::default();
            (2..6).for_each(|line| pool.add(lp.fact(side_of(line, false)).unwrap().clone()));
            let violated = pool.take_violated(&[0.0, 0.0]);
            assert_eq!(violated.len(), 3);
            let sides = pool.choose(violated, 2, (9, 99)).into_iter().map(|cut| match cut.derivation {
                Derivation::Known(fact) => fact.side.clone(),
                _ => RBig::ZERO,
            });
            assert_eq!(sides.collect::<Vec<_>>(), [3, 1].map(RBig::from));
            assert_eq!(pool.take_violated(&[0.0, 0.0]).len(), 1);
        });
    }
}
