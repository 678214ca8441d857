//! The tree's exact side: it has the checker derive each leaf, and solves exactly where floating point falls short.

use std::{
    cell::OnceCell,
    rc::Rc,
    time::{Duration, Instant},
};

use dashu_int::IBig;
use dashu_ratio::RBig;
use optverify_proof::{Fact, Kernel};

use super::{
    messages::{Branching, Ending, Visit},
    nodes::{Branch, Child, Nodes, Split},
    target::Target,
};
use crate::{
    domain::Tightening,
    exact::{self, Solved},
    number::{approximate, ratio, whole},
    relaxation::{Relaxation, Sides},
    rounding,
    simplex::Weights,
    statistics::{Count, Phase},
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
}

/// What an exact solve makes of a node.
pub(super) struct Exactly {
    /// Its bound or its contradiction. None where that is not enough to close it, unless it was asked for in any case.
    pub fact: Option<Fact>,
    fractional: Option<(usize, RBig)>,
}

impl Ledger<'_, '_> {
    /// Takes in a dive from this node.
    pub fn record(&mut self, mut node: Option<Branch>, visits: Vec<Visit>) -> Result<(), Limit> {
        for Visit { inferences, ending } in visits {
            let steps: Vec<_> = inferences.into_iter().map(|step| Step::inferred(step, &[])).collect();
            let weights = match ending {
                Ending::Split(branching) => {
                    node = Some(self.record_split(node, steps, *branching)?);
                    continue;
                }
                Ending::Closed(weights) => Some(weights),
                Ending::Integral(point, weights) => {
                    rounding::complete(self.kernel, &point, self.watch)?;
                    self.target.follow(self.kernel);
                    Some(weights)
                }
                Ending::Undecided => None,
            };
            return self.settle(node, steps, weights.as_ref());
        }
        self.opened.extend(node);
        Ok(())
    }

    /// Gives the case that comes next.
    fn record_split(
        &mut self,
        node: Option<Branch>,
        mut steps: Vec<Rc<Step>>,
        branching: Branching,
    ) -> Result<Branch, Limit> {
        let Branching { variable, value, objective, multipliers, statuses, pinnings, pinned, closed, is_up_next } =
            branching;
        let (multipliers, solved) = (Rc::new(multipliers), steps.len());
        let mut pins = Vec::new();
        if !pinnings.is_empty() {
            self.nodes.enter(node, &[]);
            let solved_at = self.nodes.trail.len() + solved;
            pins.extend(pinnings.into_iter().map(|pinning| {
                Rc::new(Pin { pinning, weights: multipliers.clone(), solved_at, cases: OnceCell::new() })
            }));
        }
        steps.extend(pinned.into_iter().map(|step| Step::inferred(step, &pins)));
        let (cases, children) = (self.cases(variable, whole(value.floor()))?, [Child::Open, Child::Open]);
        let depth = self.depth(node);
        let split = Split {
            parent: node,
            depth,
            steps,
            solved,
            pins,
            cases,
            children,
            value,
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

    fn depth(&self, node: Option<Branch>) -> usize {
        node.map_or(0, |branch| self.nodes.split(branch.split).depth + 1)
    }

    fn cases(&mut self, variable: usize, floor: IBig) -> Result<[Rc<Step>; 2], Limit> {
        let down = Tightening::assumed(variable, true, ratio(&floor, &1u8.into()));
        let [below, above] = self.watch.need(split(self.kernel, self.lp.program.terms(variable), floor))?;
        Ok([Step::assumed(down, below), Step::assumed(down.negated(), above)])
    }

    /// What floating-point weights show of a node with these steps of its own.
    pub fn bound(
        &mut self,
        node: Option<Branch>,
        steps: &[Rc<Step>],
        weights: &Weights,
    ) -> Result<Option<Fact>, Limit> {
        let written = |kernel: &Kernel<'_>| kernel.transcript().map_or(0, |text| text.bytes());
        let (_phase, start, before) = (self.watch.enter(Phase::Checking), Instant::now(), written(self.kernel));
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

    fn close(&mut self, node: Option<Branch>, fact: Fact) -> Result<(), Limit> {
        if let Some(root) = self.watch.need(self.nodes.close(self.kernel, node, fact))? {
            self.watch.need(self.target.admit(self.kernel, &root))?;
            self.is_root_closed = true;
        }
        Ok(())
    }

    /// Closes a node, or splits it after all.
    fn settle(&mut self, node: Option<Branch>, steps: Vec<Rc<Step>>, weights: Option<&Weights>) -> Result<(), Limit> {
        if let Some(weights) = weights
            && self.try_close(node, &steps, weights)?
        {
            return Ok(());
        }
        self.watch.count(Count::ExactNodes, 1);
        let Exactly { fact, fractional } = self.solve_exactly(node, &steps, false)?;
        let (variable, value) = match (fact, fractional) {
            (Some(fact), _) => return self.close(node, fact),
            (None, fractional) => fractional.ok_or(Limit::Stuck)?,
        };
        // The steps that could not be derived must not be relied on below.
        let steps: Vec<_> = steps.into_iter().filter(|step| step.fact().is_some()).collect();
        let (cases, simplex) = (self.cases(variable, value.floor())?, &self.lp.program.simplex);
        let split = Split {
            parent: node,
            depth: self.depth(node),
            solved: steps.len(),
            steps,
            pins: Vec::new(),
            cases,
            children: [Child::Open, Child::Open],
            value: approximate(&value),
            objective: simplex.objective(),
            multipliers: simplex.multipliers().into(),
            statuses: simplex.statuses().into(),
            bound: None,
        };
        let split = self.nodes.add(split);
        self.opened.extend([false, true].map(|is_up| Branch { split, is_up }));
        Ok(())
    }

    /// The relaxation has the node's bounds only meanwhile.
    pub fn solve_exactly(
        &mut self,
        node: Option<Branch>,
        steps: &[Rc<Step>],
        needs_fact: bool,
    ) -> Result<Exactly, Limit> {
        self.nodes.enter(node, steps);
        let facts =
            self.nodes.trail.facts(&mut Prover { kernel: self.kernel, lp: &self.lp, watch: self.watch }, |_| true)?;
        let replaced: Vec<_> =
            facts.into_iter().map(|(side, fact)| (side, self.lp.set_side(side, Some(fact)))).collect();
        if let Some(branch) = node {
            self.lp.program.simplex.set_statuses(&self.nodes.split(branch.split).statuses);
        }
        let exactly = self.solve_here(needs_fact);
        replaced.into_iter().for_each(|(side, fact)| drop(self.lp.set_side(side, fact)));
        exactly
    }

    fn solve_here(&mut self, needs_fact: bool) -> Result<Exactly, Limit> {
        let (watch, cost) = (self.watch, self.lp.program.cost.clone());
        let (point, weights) = match exact::solve(&mut self.lp.program, watch)? {
            Solved::Optimal { point, weights } => (point, weights),
            Solved::Infeasible(weights) => {
                let fact = self.lp.sum(self.kernel, weights).and_then(|sum| self.kernel.linear(&sum, None));
                return Ok(Exactly { fact: Some(watch.need(fact)?), fractional: None });
            }
            Solved::Unbounded { .. } => return Err(Limit::Stuck),
        };
        let (_phase, is_integer) = (watch.enter(Phase::Checking), &self.kernel.model().is_integer);
        let values =
            point.nonzeros().filter(|(j, _)| is_integer[*j as usize]).map(|(j, value)| (j as usize, value.to_ratio()));
        let size = |value: &RBig| approximate(&(value - value.round())).abs();
        let fractional = values.filter(|(_, value)| !value.is_int()).max_by(|a, b| size(&a.1).total_cmp(&size(&b.1)));
        let is_closed = fractional.is_none() || self.target.is_reached(&watch.need(point.value_of(&cost))?);
        if fractional.is_none() {
            watch.need(self.kernel.admit_point(point))?;
            self.target.follow(self.kernel);
        }
        let fact = (is_closed || needs_fact).then(|| self.lp.identity(self.kernel, weights, &cost)).transpose();
        Ok(Exactly { fact: watch.need(fact)?, fractional })
    }
}
