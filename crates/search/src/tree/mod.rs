//! Branch and bound. Each leaf is derived in the checker as it is closed, and each split is joined there.

mod branching;
mod nodes;
mod target;

use std::{
    rc::Rc,
    time::{Duration, Instant},
};

use branching::Pseudocosts;
use dashu_int::IBig;
use dashu_ratio::RBig;
use nodes::{Branch, Nodes, Split};
use optverify_proof::{Constraint, Fact, Fault, Kernel, Sense, Sum};
use target::Target;

use crate::{
    cuts,
    exact::{self, Solved},
    number::{approximate, whole},
    relaxation::Relaxation,
    rounding,
    simplex::Outcome,
    watch::{Holder, Limit, Watch},
};

const INTEGRALITY: f64 = 1e-6;
/// The share of the time that cuts may take.
const CUTTING_SHARE: f64 = 0.25;

const NODES_PER_REPORT: u64 = 16;

enum Visit {
    Closed(Sum),
    /// On a variable, at or below this integer and above it. It has the variable's value, and which case comes first.
    Split {
        variable: usize,
        floor: IBig,
        value: f64,
        is_up_first: bool,
    },
}

/// What closing a leaf has taken so far, from which to reserve enough for those that are open at a limit.
#[derive(Default)]
struct Expense {
    leaves: u32,
    time: Duration,
    bytes: usize,
}

struct Tree<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    lp: Relaxation,
    watch: &'a Watch<'a>,
    nodes: Nodes,
    target: Target,
    pseudocosts: Pseudocosts,
    integers: Vec<usize>,
    expense: Expense,
}

/// Whether the kernel's point is near enough to a bound that is proven elsewhere.
pub(crate) fn is_settled_by(kernel: &Kernel<'_>, known_bound: Option<&RBig>, gap: f64) -> bool {
    known_bound.is_some_and(|bound| Target::new(kernel, kernel.model().cost.clone(), gap).is_within_gap(bound))
}

pub(crate) fn search(
    kernel: &mut Kernel<'_>,
    mut lp: Relaxation,
    gap: f64,
    known_bound: Option<&RBig>,
    watch: &Watch<'_>,
) -> Result<(), Limit> {
    let (target, proven) = (Target::new(kernel, lp.cost.clone(), gap), kernel.proven());
    if proven.point().is_some() && proven.ray().is_some() {
        return Ok(());
    }
    watch.report("cutting", kernel, 0);
    cuts::propagate(kernel, &mut lp, watch)?;
    let now = Instant::now();
    cuts::strengthen(
        kernel,
        &mut lp,
        target.cutoff,
        now + watch.deadline().saturating_duration_since(now).mul_f64(CUTTING_SHARE),
        watch,
    )?;
    let integers = (0..lp.width).filter(|&j| kernel.model().is_integer[j]).collect();
    let pseudocosts = Pseudocosts::new(lp.width);
    Tree { kernel, lp, watch, nodes: Nodes::default(), target, pseudocosts, integers, expense: Expense::default() }
        .run(known_bound)
}

impl Tree<'_, '_> {
    /// The node with the least bound comes next, and is followed down to a leaf: that is the dive that finds points.
    fn run(&mut self, known_bound: Option<&RBig>) -> Result<(), Limit> {
        let (watch, mut node) = (self.watch, None);
        // With unbounded integers a dive need never end.
        let deepest_dive = 2 * self.integers.len() + 50;
        watch.expect_open_nodes();
        let mut visited = 0;
        loop {
            if visited % NODES_PER_REPORT == 0 || visited < NODES_PER_REPORT {
                watch.report("branching", self.kernel, visited);
            }
            visited += 1;
            self.kernel.end_step();
            let mut next = None;
            match self.visit(node)? {
                Visit::Closed(sum) => {
                    if self.close(node, &sum).map_err(|fault| watch.blame(&fault))? {
                        return Ok(());
                    }
                }
                Visit::Split { variable, floor, value, is_up_first } => {
                    let depth = node.map_or(0, |branch| self.nodes.split(branch).depth + 1);
                    let branches =
                        self.split(node, (variable, floor, value), depth).map_err(|fault| watch.blame(&fault))?;
                    let rank = if depth < deepest_dive { depth as isize } else { -(depth as isize) };
                    let (first, second) = (branches[usize::from(is_up_first)], branches[usize::from(!is_up_first)]);
                    self.nodes.put_off(second, rank);
                    if depth < deepest_dive { next = Some(first) } else { self.nodes.put_off(first, rank) }
                }
            }
            let is_any_point_enough = self.lp.cost.is_empty() && self.kernel.proven().point().is_some();
            if is_any_point_enough || known_bound.is_some_and(|bound| self.target.is_within_gap(bound)) {
                return Ok(());
            }
            watch.hold(Holder::Tree, self.nodes.bytes as u64)?;
            if let Some(limit) = self.approaching_limit() {
                next.into_iter().for_each(|branch| self.nodes.put_off(branch, 0));
                self.close_all();
                return Err(limit);
            }
            node = Some(match next {
                Some(branch) => {
                    self.nodes.descend(&mut self.lp, branch);
                    branch
                }
                None => {
                    let branch = self.nodes.take().ok_or(Limit::Stuck)?;
                    self.nodes.enter(&mut self.lp, branch);
                    self.lp.simplex.set_statuses(&self.nodes.split(branch).statuses);
                    branch
                }
            });
        }
    }

    /// The sum of floating-point weights, if it is enough to close the node.
    fn try_rough(&mut self, weights: &[(usize, f64)], is_ray: bool) -> Option<Sum> {
        let (start, target) = (Instant::now(), if is_ray { Rc::default() } else { self.lp.cost.clone() });
        let sum = self.lp.rough_bound(self.kernel, weights, &target).ok().filter(|sum| self.target.is_met_by(sum));
        self.expense.time += start.elapsed();
        sum
    }

    fn visit(&mut self, node: Option<Branch>) -> Result<Visit, Limit> {
        let parent = node.map(|branch| self.nodes.split(branch)).filter(|split| split.bound > self.target.cutoff);
        if let Some(sum) =
            parent.map(|split| split.multipliers.clone()).and_then(|weights| self.try_rough(&weights, false))
        {
            return Ok(Visit::Closed(sum));
        }
        if node.is_none() && (0..self.lp.width).any(|j| self.lp.simplex.lower[j] > self.lp.simplex.upper[j]) {
            return self.visit_exactly();
        }
        let outcome = self.lp.simplex.resolve(self.target.cutoff, 1000 + 5 * self.lp.lines(), self.watch)?;
        if let Some(branch) = node.filter(|_| matches!(outcome, Outcome::Optimal | Outcome::CutOff)) {
            let split = self.nodes.split(branch);
            self.pseudocosts.record(
                split.variable,
                (split.value, branch.is_up),
                self.lp.simplex.objective() - split.bound,
            );
        }
        let closing = match outcome {
            Outcome::Infeasible { variable, is_above } => {
                let sign = if is_above { 1.0 } else { -1.0 };
                let weights: Vec<_> = self
                    .lp
                    .simplex
                    .row_weights(variable)
                    .into_iter()
                    .map(|(row, weight)| (row, sign * weight))
                    .collect();
                self.try_rough(&weights, true)
            }
            Outcome::Optimal if self.lp.simplex.objective() <= self.target.cutoff => {
                let values = self.integers.iter().map(|&j| (j, self.lp.simplex.value(j)));
                let is_inside = |&(j, value): &(usize, f64)| {
                    (self.lp.simplex.bounds(j).0..self.lp.simplex.bounds(j).1).contains(&value)
                };
                let fractional: Vec<_> =
                    values.filter(|(_, value)| (value - value.round()).abs() > INTEGRALITY).filter(is_inside).collect();
                if !fractional.is_empty() {
                    return self.choose_split(node, fractional);
                }
                let x: Vec<f64> = (0..self.lp.width).map(|j| self.lp.simplex.value(j)).collect();
                rounding::complete(self.kernel, &mut self.lp, &x, self.watch)?;
                self.target.follow(self.kernel);
                self.try_rough(&self.lp.multipliers(), false)
            }
            Outcome::Optimal | Outcome::CutOff => self.try_rough(&self.lp.multipliers(), false),
            Outcome::Unbounded | Outcome::Unfinished => None,
        };
        closing.map_or_else(|| self.visit_exactly(), |sum| Ok(Visit::Closed(sum)))
    }

    fn choose_split(&mut self, node: Option<Branch>, fractional: Vec<(usize, f64)>) -> Result<Visit, Limit> {
        if node.is_none()
            && let Ok(sum) = self.lp.rough_bound(self.kernel, &self.lp.multipliers(), &self.lp.cost.clone())
        {
            self.kernel
                .linear(&sum, None)
                .and_then(|fact| self.target.admit(self.kernel, &fact))
                .map_err(|fault| self.watch.blame(&fault))?;
        }
        let (variable, value, gains) =
            self.pseudocosts.choose(&mut self.lp, fractional, self.target.cutoff, self.watch)?;
        // Trials have moved the values and the multipliers.
        self.lp.simplex.resolve(f64::INFINITY, 0, self.watch)?;
        let is_up_first = if gains.contains(&f64::INFINITY) || self.target.cutoff.is_finite() {
            gains[1] < gains[0]
        } else {
            value - value.floor() > 0.3
        };
        Ok(Visit::Split { variable, floor: whole(value.floor()), value, is_up_first })
    }

    /// For a node that floating point cannot decide.
    fn visit_exactly(&mut self) -> Result<Visit, Limit> {
        let (point, bound) = match exact::solve(self.kernel, &mut self.lp, self.watch)? {
            Solved::Infeasible(sum) => return Ok(Visit::Closed(sum)),
            Solved::Optimal { bound, .. } if self.target.is_met_by(&bound) => return Ok(Visit::Closed(bound)),
            Solved::Optimal { point, bound } => (point, bound),
            Solved::Unbounded { .. } => return Err(Limit::Stuck),
        };
        let fractional =
            point.fractions().filter(|(j, value)| self.kernel.model().is_integer[*j as usize] && !value.is_int());
        let size = |value: &RBig| approximate(&(value - value.round())).abs();
        if let Some((variable, value)) = fractional.max_by(|a, b| size(&a.1).total_cmp(&size(&b.1))) {
            return Ok(Visit::Split {
                variable: variable as usize,
                floor: value.floor(),
                value: approximate(&value),
                is_up_first: value.round() > value.floor(),
            });
        }
        self.kernel.admit_point(point).map_err(|fault| self.watch.blame(&fault))?;
        self.target.follow(self.kernel);
        Ok(Visit::Closed(bound))
    }

    fn split(
        &mut self,
        parent: Option<Branch>,
        (variable, floor, value): (usize, IBig, f64),
        depth: usize,
    ) -> Result<[Branch; 2], Fault> {
        let mut assume = |sense, side: IBig| {
            self.kernel.assume(Constraint { terms: self.lp.terms[variable].clone(), sense, side: side.into() })
        };
        let assumptions = [assume(Sense::AtMost, floor.clone())?, assume(Sense::AtLeast, floor + IBig::ONE)?];
        let (bound, multipliers, statuses) =
            (self.lp.simplex.objective(), self.lp.multipliers(), self.lp.simplex.statuses().to_vec());
        Ok(self.nodes.add(Split {
            parent,
            variable,
            assumptions,
            closed: [None, None],
            value,
            bound,
            multipliers,
            statuses,
            depth,
        }))
    }

    /// True once the root is closed.
    fn close(&mut self, node: Option<Branch>, sum: &Sum) -> Result<bool, Fault> {
        let written = |kernel: &Kernel<'_>| kernel.transcript().map_or(0, |text| text.bytes());
        let (start, before) = (Instant::now(), written(self.kernel));
        let fact: Fact = self.kernel.linear(sum, None)?;
        let root = self.nodes.close(self.kernel, node, fact)?;
        self.expense = Expense {
            leaves: self.expense.leaves + 1,
            time: self.expense.time + start.elapsed(),
            bytes: self.expense.bytes + written(self.kernel) - before,
        };
        root.map_or(Ok(false), |root| self.target.admit(self.kernel, &root).map(|()| true))
    }

    fn approaching_limit(&self) -> Option<Limit> {
        let share = 2.0 * (self.nodes.count_waiting() + 10) as f64 / f64::from(self.expense.leaves.max(1));
        let is_late =
            Instant::now() + self.expense.time.mul_f64(share) + Duration::from_millis(20) > self.watch.deadline();
        let is_full =
            self.kernel.transcript().is_some_and(|text| text.bytes_left() as f64 <= share * self.expense.bytes as f64);
        self.watch.interruption().or(is_late.then_some(Limit::Time)).or(is_full.then_some(Limit::CertificateSize))
    }

    /// Closes each open node with its parent's bound, which gives the tree's. If that fails, the root's own stands.
    fn close_all(&mut self) -> Option<()> {
        while let Some(branch) = self.nodes.take().filter(|_| self.watch.poll().is_ok()) {
            self.nodes.enter(&mut self.lp, branch);
            let split = self.nodes.split(branch);
            let sum = match self.lp.rough_bound(self.kernel, &split.multipliers, &self.lp.cost.clone()) {
                Ok(sum) => sum,
                Err(_) => {
                    self.lp.simplex.set_statuses(&split.statuses);
                    let (Solved::Optimal { bound: sum, .. } | Solved::Infeasible(sum)) =
                        exact::solve(self.kernel, &mut self.lp, self.watch).ok()?
                    else {
                        return None;
                    };
                    sum
                }
            };
            self.close(Some(branch), &sum).ok()?;
        }
        Some(())
    }
}
