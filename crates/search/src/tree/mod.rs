//! Branch and bound. Divers explore in floating point, and the ledger has the checker derive each leaf and join each split.

// In floating point.
mod branching;
mod diver;
mod messages;
mod pinning;
mod pseudocosts;
mod selection;

// With the checker.
mod budget;
mod frontier;
mod leaves;
mod ledger;
mod nodes;
mod target;

mod crew;

use std::thread;

use budget::Budget;
use crew::Crew;
use dashu_ratio::RBig;
use diver::{Diver, Shared};
use ledger::{Beyond, Expense, Ledger};
use messages::Task;
use nodes::{Branch, Nodes};
use optverify_proof::Kernel;
use pseudocosts::Case;
use selection::{BestFirst, ceiling};
use target::Target;

use crate::{
    completion::Completer,
    cuts,
    relaxation::Relaxation,
    statistics::Phase,
    watch::{Holder, Limit, Watch},
};

/// Other threads join in after this many nodes or iterations, so that a small tree is the same on any number of them.
const NODES_ALONE: u64 = 40;
const ITERATIONS_ALONE: u64 = 500;
/// A longer dive is broken off, so that the tree hears of it.
const LONGEST_DIVE: usize = 200;

/// Whether the kernel's point is near enough to a bound that is proven elsewhere.
pub(crate) fn is_settled_by(kernel: &Kernel<'_>, known_bound: Option<&RBig>, gap: f64) -> bool {
    known_bound.is_some_and(|bound| Target::new(kernel, kernel.model().cost.clone(), gap).is_within_gap(bound))
}

/// A model that is not linear needs a completer.
pub(crate) fn search(
    kernel: &mut Kernel<'_>,
    (mut lp, completer): (Relaxation, Option<&Completer<'_>>),
    gap: f64,
    known_bound: Option<&RBig>,
    watch: &Watch<'_>,
) -> Result<(), Limit> {
    let target = Target::new(kernel, lp.program.cost.clone(), gap);
    let proven = kernel.proven();
    if proven.point().is_some() && proven.ray().is_some() {
        return Ok(());
    }
    watch.report("cutting", kernel, 0);
    let model_lines = cuts::strengthen(kernel, &mut lp, target.cutoff, watch)?;
    let _phase = watch.enter(Phase::Tree);
    let shared = Shared::new(&lp.program, model_lines, &kernel.model().is_integer, watch)?;
    let nodes = Nodes::default();
    let expense = Expense::default();
    let beyond = completer.map(|completer| Beyond {
        completer,
        seen: Default::default(),
        reopened: None,
        is_root_open_again: false,
    });
    let opened = Vec::new();
    let ledger = Ledger { kernel, lp, watch, nodes, target, expense, opened, is_root_closed: false, beyond };
    let mut tree = Tree { ledger, shared: &shared, known_bound, waiting: BestFirst::new(), dives: 0, visited: 0 };
    let outcome = tree.run();
    if outcome.is_err_and(|limit| limit != Limit::Cancelled) {
        tree.ledger.wind_up();
    }
    watch.keep_back(None);
    outcome
}

struct Tree<'a, 'k> {
    ledger: Ledger<'a, 'k>,
    shared: &'a Shared,
    known_bound: Option<&'a RBig>,
    waiting: BestFirst<Branch>,
    dives: u64,
    visited: u64,
}

impl Tree<'_, '_> {
    fn run(&mut self) -> Result<(), Limit> {
        let watch = self.ledger.watch;
        let shared = self.shared;
        let mut diver = Diver::new(shared);
        let mut budget = Budget::new();
        shared.set_cutoff(self.ledger.target.cutoff);
        watch.report("branching", self.ledger.kernel, 0);
        loop {
            watch.poll()?;
            self.record(None, diver.dive(Task { length: 1, ..Task::default() }, watch))?;
            let is_open = self.ledger.beyond.as_mut().is_some_and(|own| std::mem::take(&mut own.is_root_open_again));
            if !is_open || self.is_done() {
                break;
            }
        }
        thread::scope(|scope| {
            let mut crew = None;
            while !self.is_done() {
                budget.review(&mut self.ledger, self.waiting.len())?;
                watch.report("branching", self.ledger.kernel, self.visited);
                if crew.is_none() && (self.visited >= NODES_ALONE || diver.iterations() >= ITERATIONS_ALONE) {
                    let count =
                        watch.afford(Holder::Threads, watch.threads().saturating_sub(1), shared.bytes_per_diver());
                    crew = Some(Crew::start(scope, shared, count, watch));
                }
                self.step(&mut diver, crew.as_mut())?;
            }
            Ok(())
        })
    }

    fn is_done(&self) -> bool {
        let Ledger { kernel, lp, target, is_root_closed, .. } = &self.ledger;
        let is_any_point_enough =
            (lp.program.cost.is_empty() || kernel.proven().ray().is_some()) && kernel.proven().point().is_some();
        let is_near = |bound| target.is_within_gap(bound);
        *is_root_closed
            || is_any_point_enough
            || self.known_bound.into_iter().chain(kernel.proven().bound()).any(is_near)
    }

    /// Keeps the crew busy, and then takes in one dive: theirs if there is one, and else its own.
    fn step(&mut self, diver: &mut Diver<'_>, mut crew: Option<&mut Crew<'_>>) -> Result<(), Limit> {
        if let Some(crew) = &mut crew {
            while crew.wants_task()
                && self.waiting.len() > crew.outstanding
                && let Some((branch, task)) = self.next_task()?
            {
                crew.give(branch, task)?;
            }
            if let Some((branch, visits)) = crew.report(self.waiting.len() == 0 && crew.outstanding > 0)? {
                return self.record(Some(branch), visits);
            }
        }
        match self.next_task()? {
            Some((branch, task)) => self.record(Some(branch), diver.dive(task, self.ledger.watch)),
            None if self.ledger.is_root_closed || crew.is_some_and(|crew| crew.outstanding > 0) => Ok(()),
            None => Err(Limit::Stuck),
        }
    }

    fn record(&mut self, node: Option<Branch>, visits: Vec<messages::Visit>) -> Result<(), Limit> {
        self.visited += visits.len() as u64;
        let lines = self.ledger.lp.program.lines();
        self.ledger.record(node, visits)?;
        if self.ledger.lp.program.lines() > lines {
            self.shared.add_rows(&self.ledger.lp.program);
        }
        self.shared.set_cutoff(self.ledger.target.cutoff);
        let deepest = self.deepest_dive();
        for branch in self.ledger.opened.drain(..) {
            let split = self.ledger.nodes.split(branch.split);
            let rank = if split.depth < deepest { split.depth as isize } else { -(split.depth as isize) };
            self.waiting.push(branch, split.objective, rank);
        }
        Ok(())
    }

    /// With unbounded integers a dive need never end.
    fn deepest_dive(&self) -> usize {
        2 * self.shared.integers.len() + 10 * self.ledger.lp.program.logic.sets.len() + 50
    }

    /// The best node that its parent's multipliers do not close.
    fn next_task(&mut self) -> Result<Option<(Branch, Task)>, Limit> {
        while let Some(branch) = self.waiting.pop() {
            let split = self.ledger.nodes.split(branch.split);
            let weights = (split.objective > self.ledger.target.cutoff).then(|| split.multipliers.clone());
            match weights {
                Some(weights) if self.ledger.try_close(Some(branch), &[], &weights)? => self.ledger.watch.poll()?,
                _ => return Ok(Some((branch, self.task(branch)))),
            }
        }
        Ok(None)
    }

    fn task(&mut self, branch: Branch) -> Task {
        self.dives += 1;
        let nodes = &self.ledger.nodes;
        let mut path = Vec::new();
        for Branch { split, is_up } in nodes.path(Some(branch)) {
            let split = nodes.split(split);
            path.extend(split.steps.iter().chain(&split.fork.cases[usize::from(is_up)]).map(|step| step.tightening));
        }
        let split = nodes.split(branch.split);
        let fork = &split.fork;
        let is_up = branch.is_up;
        let case = Case { variable: fork.variable, value: fork.value, is_up };
        Task {
            settled: path.len() - fork.cases[usize::from(is_up)].len() - (split.steps.len() - split.solved),
            path,
            statuses: Some(split.statuses.clone()),
            origin: Some((case, split.objective)),
            ceiling: ceiling(self.dives, split.objective, self.ledger.target.cutoff),
            length: self.deepest_dive().saturating_sub(split.depth).min(LONGEST_DIVE),
        }
    }
}
