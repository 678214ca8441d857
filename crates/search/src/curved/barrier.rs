//! Has Clarabel solve a convex problem in floating point, on a thread of its own so that a limit can stop it.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};

use super::{
    estimate::{Estimate, Problem, Support, Touch},
    ldl::{Cells, norm, plan},
    shapes::{Bowl, margin},
};
use crate::{
    statistics::{Count, Phase},
    watch::{Limit, Watch},
};

const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// Clarabel's own tolerances are set to about the least that it can reach.
const FINEST: f64 = 1e-12;

/// It ends once the gap is `gap * (1 + |cost + offset|)`. A point that is less exact is further inside its cones.
#[derive(Clone, Copy, Default)]
pub(super) struct Accuracy {
    pub gap: f64,
    pub offset: f64,
    /// A second try regularizes less, since that can be what held the first back.
    pub is_retry: bool,
}

pub(super) enum Guess {
    /// Of an optimum, or of a contradiction.
    Estimate(Estimate),
    Unbounded,
    None,
}

/// `min x'Px / 2 + costs'x`, where `constants - matrix x` lies in the cones.
#[derive(Default)]
struct Standard {
    hessian: Cells,
    costs: Vec<f64>,
    matrix: Cells,
    constants: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

/// A bowl is `|Fx|^2 <= 2 r` with `r = bound - a'x`, and `2 r = (r / s + s / 2)^2 - (r / s - s / 2)^2` for this `s`.
/// It is best where `2 r` is about `s^2`. Completing each square shows how large `r` gets, unless a linear term is alone.
fn spread(Bowl { quadric, .. }: &Bowl) -> f64 {
    let diagonal = quadric.diagonal();
    let mut size = quadric.bound.abs();
    let mut least = 0.0;
    for &(j, value) in &quadric.linear {
        match quadric.variables.binary_search(&j) {
            Ok(place) => size += value * value / diagonal[place],
            Err(_) => least = 1.0,
        }
    }
    (2.0 * if size.is_normal() { size.max(least) } else { 1.0 }).sqrt()
}

impl Standard {
    fn new(problem: &Problem<'_>, estimate: &Estimate) -> Self {
        let mut standard = Self { costs: problem.program.costs.clone(), ..Self::default() };
        for &(Bowl { quadric, .. }, price) in &problem.priced {
            quadric.linear.iter().for_each(|&(j, value)| standard.costs[j] += price * value);
            for (place, &i) in quadric.variables.iter().enumerate() {
                let upper = quadric.hessian.line(place).iter().filter(|&(other, _)| place <= other);
                standard.hessian.0.extend(upper.map(|(other, value)| (i, quadric.variables[other], price * value)));
            }
        }
        problem.shapes.definitions.iter().for_each(|&(_, variable)| standard.costs[variable] = 0.0);
        for side in &estimate.sides {
            let (terms, constant) = problem.slack_function(side);
            standard.push(terms, constant);
        }
        let equalities = estimate.sides.partition_point(|side| side.is_equality);
        standard.cones.push(SupportedConeT::ZeroConeT(equalities));
        standard.cones.push(SupportedConeT::NonnegativeConeT(estimate.sides.len() - equalities));
        for &bowl in &problem.bowls {
            let Bowl { quadric, root, .. } = bowl;
            let spread = spread(bowl);
            for half in [spread / 2.0, -spread / 2.0] {
                standard
                    .push(quadric.linear.iter().map(|&(j, value)| (j, -value / spread)), quadric.bound / spread + half);
            }
            for row in 0..root.0.lines() {
                standard.push(root.0.line(row).iter().map(|(place, value)| (quadric.variables[place], value)), 0.0);
            }
            standard.cones.push(SupportedConeT::SecondOrderConeT(2 + root.0.lines()));
        }
        for cone in &problem.cones {
            cone.offsets
                .iter()
                .enumerate()
                .for_each(|(row, &offset)| standard.push(cone.rows.line(row).iter(), offset));
            standard.cones.push(SupportedConeT::SecondOrderConeT(cone.offsets.len()));
        }
        standard
    }

    fn push(&mut self, terms: impl Iterator<Item = (usize, f64)>, constant: f64) {
        self.matrix.0.extend(terms.map(|(j, value)| (self.constants.len(), j, -value)));
        self.constants.push(constant);
    }

    /// Fails if the factors of each iteration would not fit the limits.
    fn reserve(&self, watch: &Watch<'_>) -> Result<(), Limit> {
        let width = self.costs.len();
        let mut cells = self.hessian.clone();
        let size = width + self.constants.len();
        cells.0.extend(self.matrix.0.iter().map(|&(row, j, value)| (j, width + row, value)));
        cells.0.extend((0..size).map(|line| (line, line, 1.0)));
        // A cone ties its rows together.
        let mut first = width;
        for cone in &self.cones {
            let (SupportedConeT::ZeroConeT(count)
            | SupportedConeT::NonnegativeConeT(count)
            | SupportedConeT::SecondOrderConeT(count)) = *cone
            else {
                continue;
            };
            let is_tied = matches!(cone, SupportedConeT::SecondOrderConeT(_));
            cells.0.extend((first..first + count).filter(|_| is_tied).map(|row| (first, row, 1.0)));
            first += count;
        }
        plan(&cells.to_matrix(size, size), watch).map(drop)
    }

    fn solve(&self, accuracy: Accuracy, is_stopped: Arc<AtomicBool>) -> Option<DefaultSolution<f64>> {
        let width = self.costs.len();
        let height = self.constants.len();
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: FINEST,
            tol_gap_rel: FINEST,
            tol_feas: FINEST,
            presolve_enable: false,
            static_regularization_constant: if accuracy.is_retry { 1e-11 } else { 1e-8 },
            ..DefaultSettings::default()
        };
        let hessian = self.hessian.to_matrix(width, width);
        let matrix = self.matrix.to_matrix(height, width);
        let mut solver =
            DefaultSolver::new(&hessian, &self.costs, &matrix, &self.constants, &self.cones, settings).ok()?;
        solver.set_termination_callback(move |info: &DefaultInfo<f64>| {
            let is_near = info.gap_abs <= accuracy.gap * (1.0 + (info.cost_primal + accuracy.offset).abs());
            let is_met = info.res_primal.max(info.res_dual) <= 0.1 * accuracy.gap && info.ktratio <= 1.0;
            is_stopped.load(Ordering::Relaxed) || (is_near && is_met)
        });
        solver.solve();
        Some(solver.solution)
    }

    /// None if Clarabel refuses the problem, or panics at it.
    fn solve_watched(&self, accuracy: Accuracy, watch: &Watch<'_>) -> Result<Option<DefaultSolution<f64>>, Limit> {
        let is_stopped = Arc::new(AtomicBool::new(false));
        let (outbox, inbox) = mpsc::channel();
        thread::scope(|scope| {
            let flag = is_stopped.clone();
            let builder = thread::Builder::new().name("optverify-barrier".into());
            let worker = builder.spawn_scoped(scope, move || drop(outbox.send(self.solve(accuracy, flag))));
            let outcome = loop {
                match inbox.recv_timeout(POLL_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) => is_stopped.store(watch.poll().is_err(), Ordering::Relaxed),
                    received => break received.ok().flatten(),
                }
            };
            drop(worker.map_err(|_| Limit::Memory)?.join());
            watch.poll().map(|()| outcome)
        })
    }
}

pub(super) fn solve(problem: &Problem<'_>, accuracy: Accuracy, watch: &Watch<'_>) -> Result<Guess, Limit> {
    let _phase = watch.enter(Phase::Barrier);
    let estimate = Estimate { sides: problem.sides(), ..Estimate::default() };
    let standard = Standard::new(problem, &estimate);
    standard.reserve(watch)?;
    let constant: f64 = problem.priced.iter().map(|(bowl, price)| price * bowl.quadric.bound).sum();
    let accuracy = Accuracy { offset: accuracy.offset - constant, ..accuracy };
    let Some(solution) = standard.solve_watched(accuracy, watch)? else { return Ok(Guess::None) };
    watch.count(Count::BarrierIterations, solution.iterations.into());
    Ok(match solution.status {
        SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible => Guess::Unbounded,
        _ if !solution.x.iter().chain(&solution.s).chain(&solution.z).all(|value| value.is_finite()) => Guess::None,
        _ => Guess::Estimate(read(problem, estimate, solution)),
    })
}

fn read(problem: &Problem<'_>, mut estimate: Estimate, solution: DefaultSolution<f64>) -> Estimate {
    let mut rest = (&solution.s[..], &solution.z[..]);
    let mut next = |count: usize| {
        let (slacks, later_slacks) = rest.0.split_at(count);
        let (weights, later_weights) = rest.1.split_at(count);
        rest = (later_slacks, later_weights);
        (slacks, weights)
    };
    for side in &mut estimate.sides {
        let (slack, weight) = next(1);
        (side.slack, side.weight) = (slack[0], weight[0]);
    }
    for bowl in &problem.bowls {
        let (slacks, weights) = next(2 + bowl.root.0.lines());
        let weight = ((weights[0] + weights[1]) / spread(bowl)).max(f64::MIN_POSITIVE);
        // The weights of `Fx` are those of the tangent at the point where `Fx` is so.
        let point = bowl.root.solve(weights[2..].iter().map(|own| -own / weight), bowl.quadric.variables.len());
        estimate.bowls.push(Touch { slack: margin(slacks) * (slacks[0] + norm(&slacks[1..])) / 2.0, weight, point });
    }
    for cone in &problem.cones {
        let (slacks, weights) = next(cone.offsets.len());
        estimate.cones.push(Support { slacks: slacks.to_vec(), weights: weights.to_vec() });
    }
    estimate.is_ray = matches!(solution.status, SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible);
    let touch = |&(bowl, weight): &(&Bowl, f64)| Touch { slack: 0.0, weight, point: bowl.quadric.part(&solution.x) };
    estimate.priced = problem.priced.iter().filter(|_| !estimate.is_ray).map(touch).collect();
    Estimate { x: solution.x, ..estimate }
}
