//! The open part of the tree. A split is dropped once both of its cases are closed, so memory follows the open nodes.

use std::{rc::Rc, sync::Arc};

use optverify_proof::{Fact, Fault, Kernel};

use crate::{
    simplex::{Status, Weights},
    trail::{Pin, Step, Trail, join, weaker},
};

/// What a split's own facts take, and what each step does.
const SPLIT_BYTES: usize = 1200;
const STEP_BYTES: usize = 150;

/// One case of a split. The root is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Branch {
    pub split: usize,
    pub is_up: bool,
}

pub(super) enum Child {
    Open,
    Split(usize),
    Closed(Fact),
}

/// The two cases of a split: down, then up.
pub(super) struct Fork {
    /// The variable, or after those the set, with its value. They are for the pseudocosts.
    pub variable: usize,
    pub value: f64,
    /// Each has at least one assumption.
    pub cases: [Vec<Rc<Step>>; 2],
    /// For a set: its number in the model, and the member that each assumption is about.
    pub set: Option<(u32, [Vec<usize>; 2])>,
}

impl Fork {
    /// What holds of the node, given what holds of its cases.
    fn join(&self, kernel: &mut Kernel<'_>, facts: [&Fact; 2]) -> Result<Fact, Fault> {
        let assumptions = |case: usize| self.cases[case].iter().filter_map(|step| step.fact());
        let Some((number, places)) = &self.set else {
            let (below, above) = assumptions(0).zip(assumptions(1)).next().ok_or(Fault::NoDisjunction)?;
            return join(kernel, [(facts[0], below), (facts[1], above)]);
        };
        let zeros = [0, 1].map(|case| places[case].iter().copied().zip(assumptions(case).cloned()).collect::<Vec<_>>());
        kernel.unsplit_set(*number, [(facts[0], &zeros[0]), (facts[1], &zeros[1])], weaker(facts))
    }
}

/// A node that has been split.
pub(super) struct Split {
    pub parent: Option<Branch>,
    pub depth: usize,
    /// Its own inferences, and from `solved` on those of its pins.
    pub steps: Vec<Rc<Step>>,
    pub solved: usize,
    pub pins: Vec<Rc<Pin>>,
    pub fork: Fork,
    /// What has become of the cases.
    pub children: [Child; 2],
    /// Of its linear program: the objective, the multipliers and the basis.
    pub objective: f64,
    pub multipliers: Rc<Weights>,
    pub statuses: Arc<[Status]>,
    /// The bound that the multipliers give, once it has been derived.
    pub bound: Option<Fact>,
}

impl Split {
    fn bytes(&self) -> usize {
        SPLIT_BYTES
            + STEP_BYTES * self.steps.len()
            + SPLIT_BYTES / 4 * self.fork.set.as_ref().map_or(0, |(_, places)| places[0].len() + places[1].len())
            + 16 * (self.multipliers.rows.len() + self.depth)
            + self.statuses.len()
    }

    /// What holds of the node, given what holds of its cases.
    pub fn join(&self, kernel: &mut Kernel<'_>, facts: [&Fact; 2]) -> Result<Fact, Fault> {
        let mut fact = self.fork.join(kernel, facts)?;
        for [within, outside, beyond] in self.pins.iter().filter_map(|pin| pin.cases.get()?.as_ref()) {
            if fact.rests_on(within) {
                fact = join(kernel, [(&fact, within), (beyond, outside)])?;
            }
        }
        Ok(fact)
    }
}

#[derive(Default)]
pub(super) struct Nodes {
    splits: Vec<Option<Split>>,
    vacant: Vec<usize>,
    pub root: Option<usize>,
    /// The steps of the node that was last entered, and the assumption and the length of the trail after each of its cases.
    pub trail: Trail,
    entered: Vec<(Rc<Step>, usize)>,
    pub bytes: usize,
}

const ALIVE: &str = "a split lives until both cases are closed";

impl Nodes {
    pub fn split(&self, slot: usize) -> &Split {
        self.splits[slot].as_ref().expect(ALIVE)
    }

    pub fn split_mut(&mut self, slot: usize) -> &mut Split {
        self.splits[slot].as_mut().expect(ALIVE)
    }

    pub fn slots(&self) -> usize {
        self.splits.len()
    }

    /// Gives its slot.
    pub fn add(&mut self, split: Split) -> usize {
        let slot = self.vacant.pop().unwrap_or(self.splits.len());
        match split.parent {
            Some(branch) => self.split_mut(branch.split).children[usize::from(branch.is_up)] = Child::Split(slot),
            None => self.root = Some(slot),
        }
        self.bytes += split.bytes();
        self.splits.resize_with(self.splits.len().max(slot + 1), || None);
        self.splits[slot] = Some(split);
        slot
    }

    /// From the root down.
    pub fn path(&self, node: Option<Branch>) -> Vec<Branch> {
        let mut path: Vec<_> = std::iter::successors(node, |branch| self.split(branch.split).parent).collect();
        path.reverse();
        path
    }

    /// Gives the trail a node's steps, and then these.
    pub fn enter(&mut self, node: Option<Branch>, own: &[Rc<Step>]) {
        let case =
            |branch: &Branch| &self.splits[branch.split].as_ref().expect(ALIVE).fork.cases[usize::from(branch.is_up)];
        let is_entered = |branch: &Branch| {
            self.entered.get(self.split(branch.split).depth).is_some_and(|(step, _)| Rc::ptr_eq(step, &case(branch)[0]))
        };
        let ancestors = std::iter::successors(node, |branch| self.split(branch.split).parent);
        let new: Vec<Branch> = ancestors.take_while(|branch| !is_entered(branch)).collect();
        self.entered.truncate(node.map_or(0, |branch| self.split(branch.split).depth + 1) - new.len());
        self.trail.truncate(self.entered.last().map_or(0, |&(_, length)| length));
        for branch in new.iter().rev() {
            let split = self.splits[branch.split].as_ref().expect(ALIVE);
            split.steps.iter().chain(case(branch)).for_each(|step| self.trail.push(step.clone()));
            self.entered.push((case(branch)[0].clone(), self.trail.len()));
        }
        own.iter().for_each(|step| self.trail.push(step.clone()));
    }

    /// Records a node's bound or contradiction, and joins each split that this completes. Gives the root's, in the end.
    pub fn close(
        &mut self,
        kernel: &mut Kernel<'_>,
        mut node: Option<Branch>,
        mut fact: Fact,
    ) -> Result<Option<Fact>, Fault> {
        while let Some(branch) = node {
            self.split_mut(branch.split).children[usize::from(branch.is_up)] = Child::Closed(fact);
            let split = self.split(branch.split);
            let [Child::Closed(down), Child::Closed(up)] = &split.children else { return Ok(None) };
            fact = split.join(kernel, [down, up])?;
            node = split.parent;
            self.bytes -= split.bytes();
            self.splits[branch.split] = None;
            self.vacant.push(branch.split);
        }
        self.root = None;
        Ok(Some(fact))
    }
}
