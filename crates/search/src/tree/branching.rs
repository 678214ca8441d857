//! Reliability branching: by pseudocosts, and by trial where those are not yet reliable.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::pseudocosts::{Case, Pseudocosts};
use crate::{
    simplex::{Simplex, Snapshot, Weights},
    statistics::Phase,
    watch::{Limit, Watch},
};

const TRIAL_ITERATIONS: usize = 40;
/// Trials end after this many in a row that are no better.
const LOOKAHEAD: usize = 8;
/// They may take this many iterations, and half as many as the nodes themselves.
const FREE_ITERATIONS: u64 = 10_000;

pub(super) struct Choice {
    pub variable: usize,
    pub value: f64,
    /// Down, then up.
    pub gains: [f64; 2],
    pub closed: Option<(bool, Weights)>,
}

pub(super) struct Brancher<'a> {
    /// All threads share them.
    pseudocosts: &'a Mutex<Pseudocosts>,
    snapshot: Snapshot,
    trial_iterations: u64,
}

impl<'a> Brancher<'a> {
    pub fn new(pseudocosts: &'a Mutex<Pseudocosts>) -> Self {
        Self { pseudocosts, snapshot: Snapshot::default(), trial_iterations: 0 }
    }

    pub fn pseudocosts(&self) -> MutexGuard<'a, Pseudocosts> {
        self.pseudocosts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One of the `fractional` variables or of the `missed` switches and sets, of which there is at least one. A trial
    /// would show nothing of those. The simplex is left as it was.
    pub fn choose(
        &mut self,
        simplex: &mut Simplex,
        (fractional, missed): (&[(usize, f64)], &[usize]),
        cutoff: f64,
        watch: &Watch<'_>,
    ) -> Result<Choice, Limit> {
        let costs = self.pseudocosts();
        let rated = |&(variable, value): &(usize, f64)| {
            let gains = costs.estimate(variable, value);
            (costs.score(variable, gains), costs.is_reliable(variable), Choice { variable, value, gains, closed: None })
        };
        let mut candidates: Vec<_> = fractional.iter().map(rated).collect();
        let untried = missed.iter().map(|&variable| rated(&(variable, 0.5)));
        candidates.extend(untried.map(|(score, _, choice)| (score, true, choice)));
        drop(costs);
        candidates.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let may_try = candidates.len() > 1 && 3 * self.trial_iterations < 2 * FREE_ITERATIONS + simplex.iterations;
        let mut best = None::<(f64, Choice)>;
        let mut misses = 0;
        let mut is_saved = false;
        for (mut score, is_reliable, mut choice) in candidates {
            if may_try && !is_reliable {
                let _phase = watch.enter(Phase::Trials);
                if !std::mem::replace(&mut is_saved, true) {
                    simplex.save(&mut self.snapshot, TRIAL_ITERATIONS, watch)?;
                }
                self.try_cases(simplex, &mut choice, cutoff, watch)?;
                // A case that closes at once leaves a single child.
                if choice.closed.is_some() {
                    return Ok(choice);
                }
                score = self.pseudocosts().score(choice.variable, choice.gains);
            }
            misses += 1;
            if best.as_ref().is_none_or(|(most, _)| score > *most) {
                best = Some((score, choice));
                misses = 0;
            }
            if misses >= LOOKAHEAD {
                break;
            }
        }
        best.map(|(_, choice)| choice).ok_or(Limit::Stuck)
    }

    fn try_cases(
        &mut self,
        simplex: &mut Simplex,
        choice: &mut Choice,
        cutoff: f64,
        watch: &Watch<'_>,
    ) -> Result<(), Limit> {
        let objective = simplex.objective();
        let variable = choice.variable;
        let value = choice.value;
        for is_up in [false, true] {
            let before = simplex.iterations;
            let bound = (variable, !is_up, if is_up { value.ceil() } else { value.floor() });
            let trial = simplex.try_bound(bound, (cutoff, TRIAL_ITERATIONS), &self.snapshot, watch)?;
            self.trial_iterations += simplex.iterations - before;
            let gain =
                trial.closing.as_ref().is_none_or(|weights| !weights.is_ray).then_some(trial.objective - objective);
            self.pseudocosts().record(Case { variable, value, is_up }, gain, None);
            choice.gains[usize::from(is_up)] = gain.unwrap_or(f64::INFINITY);
            if let Some(weights) = trial.closing {
                choice.closed = Some((is_up, weights));
                break;
            }
        }
        Ok(())
    }
}
