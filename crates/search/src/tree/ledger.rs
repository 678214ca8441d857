//! The tree's exact side: it has the checker derive each leaf, and join the splits that this completes.

use std::{
    cell::OnceCell,
    rc::Rc,
    time::{Duration, Instant},
};

use dashu_int::IBig;
use foldhash::HashSet;
use optverify_proof::{Constraint, Fact, Kernel, Nonlinear, Sense};

use super::{
    messages::{Branching, Cases},
    nodes::{Branch, Child, Fork, Nodes, Split},
    target::Target,
};
use crate::{
    completion::Completer,
    domain::Tightening,
    logic::Zero,
    number::{ratio, whole},
    relaxation::Relaxation,
    simplex::Weights,
    statistics::Phase,
    trail::{Pin, Prover, Step, split},
    watch::{Limit, Watch},
};

/// What the leaves have taken so far, from which to reserve enough for the nodes that are open at a limit.
#[derive(Default)]
pub(super) struct Expense {
    pub leaves: u32,
    pub time: Duration,
    pub bytes: usize,
}

pub(super) struct Ledger<'a, 'k> {
    pub kernel: &'a mut Kernel<'k>,
    pub lp: Relaxation,
    pub watch: &'a Watch<'a>,
    pub nodes: Nodes,
    pub target: Target,
    pub expense: Expense,
    /// The cases that have become open since they were last taken.
    pub opened: Vec<Branch>,
    pub is_root_closed: bool,
    /// Set for a model that is not linear.
    pub beyond: Option<Beyond<'a>>,
}

pub(super) struct Beyond<'a> {
    pub completer: &'a Completer<'a>,
    /// The discrete choices that have been completed to points, by their signatures.
    pub seen: HashSet<u64>,
    /// The node that was last opened again for new tangents, and how often in a row it was.
    pub reopened: Option<(Option<Branch>, usize)>,
    pub is_root_open_again: bool,
}

impl Ledger<'_, '_> {
    /// Gives the case that comes next.
    pub fn record_split(
        &mut self,
        node: Option<Branch>,
        mut steps: Vec<Rc<Step>>,
        branching: Branching,
    ) -> Result<Branch, Limit> {
        let Branching { cases, objective, multipliers, statuses, pinnings, pinned, closed, is_up_next } = branching;
        let multipliers = Rc::new(multipliers);
        let solved = steps.len();
        let mut pins = Vec::new();
        if !pinnings.is_empty() {
            self.nodes.enter(node, &[]);
            let solved_at = self.nodes.trail.len() + solved;
            pins.extend(pinnings.into_iter().map(|pinning| {
                Rc::new(Pin { pinning, weights: multipliers.clone(), solved_at, cases: OnceCell::new() })
            }));
        }
        steps.extend(pinned.into_iter().map(|step| Step::inferred(step, &pins)));
        let fork = self.fork(&cases)?;
        let children = [Child::Open, Child::Open];
        let depth = self.depth(node);
        let split = Split {
            parent: node,
            depth,
            steps,
            solved,
            pins,
            fork,
            children,
            objective,
            multipliers,
            statuses,
            bound: None,
        };
        let split = self.nodes.add(split);
        let other = Branch { split, is_up: !is_up_next };
        match closed {
            Some((_, weights)) if self.try_close(Some(other), &[], &weights)? => {}
            _ => self.opened.push(other),
        }
        Ok(Branch { split, is_up: is_up_next })
    }

    pub fn depth(&self, node: Option<Branch>) -> usize {
        node.map_or(0, |branch| self.nodes.split(branch.split).depth + 1)
    }

    pub fn fork(&mut self, cases: &Cases) -> Result<Fork, Limit> {
        let &Cases { variable, value, .. } = cases;
        let Some(zeros) = &cases.zeros else { return self.fork_at(variable, whole(value.floor()), value) };
        let number = self.lp.program.logic.sets[variable - self.lp.program.width].number;
        let Some(Nonlinear::Set { members, .. }) = self.kernel.model().nonlinear(number) else {
            return Err(Limit::Stuck);
        };
        let mut steps = [Vec::new(), Vec::new()];
        for (is_up, own) in [false, true].into_iter().zip(&mut steps) {
            for (&Zero { place, side, .. }, tightening) in
                zeros[usize::from(is_up)].iter().zip(cases.tightenings(is_up))
            {
                let terms = members[place].terms.clone();
                let sense = if side.is_upper { Sense::AtMost } else { Sense::AtLeast };
                let assumption = self.kernel.assume(Constraint { terms, sense, side: -&members[place].offset });
                own.push(Step::assumed(tightening, self.watch.need(assumption)?));
            }
        }
        let places = zeros.each_ref().map(|case| case.iter().map(|zero| zero.place).collect());
        let is_split = steps.iter().all(|case| !case.is_empty());
        is_split.then_some(Fork { variable, value, cases: steps, set: Some((number, places)) }).ok_or(Limit::Stuck)
    }

    pub fn fork_at(&mut self, variable: usize, floor: IBig, value: f64) -> Result<Fork, Limit> {
        let down = Tightening::assumed(variable, true, ratio(&floor, &1u8.into()));
        let [below, above] = self.watch.need(split(self.kernel, self.lp.program.terms(variable), floor))?;
        let cases = [vec![Step::assumed(down, below)], vec![Step::assumed(down.negated(), above)]];
        Ok(Fork { variable, value, cases, set: None })
    }

    /// What floating-point weights show of a node with these steps of its own.
    pub fn bound(
        &mut self,
        node: Option<Branch>,
        steps: &[Rc<Step>],
        weights: &Weights,
    ) -> Result<Option<Fact>, Limit> {
        let written = |kernel: &Kernel<'_>| kernel.transcript().map_or(0, |text| text.bytes());
        let _phase = self.watch.enter(Phase::Checking);
        let start = Instant::now();
        let before = written(self.kernel);
        self.nodes.enter(node, steps);
        let fact =
            self.nodes.trail.bound(&mut Prover { kernel: self.kernel, lp: &self.lp, watch: self.watch }, weights)?;
        self.expense.leaves += 1;
        self.expense.time += start.elapsed();
        self.expense.bytes += written(self.kernel) - before;
        Ok(fact)
    }

    /// False if the weights are not enough.
    pub fn try_close(&mut self, node: Option<Branch>, steps: &[Rc<Step>], weights: &Weights) -> Result<bool, Limit> {
        match self.bound(node, steps, weights)?.filter(|fact| self.target.is_met_by(fact)) {
            Some(fact) => self.close(node, fact).map(|()| true),
            None => Ok(false),
        }
    }

    pub fn close(&mut self, node: Option<Branch>, fact: Fact) -> Result<(), Limit> {
        if let Some(root) = self.watch.need(self.nodes.close(self.kernel, node, fact))? {
            self.watch.need(self.target.admit(self.kernel, &root))?;
            self.is_root_closed = true;
        }
        Ok(())
    }
}
