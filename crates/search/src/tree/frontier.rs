//! The bound of a tree that is not finished. Only its top is needed: a split whose own bound is high enough is a leaf.

use foldhash::HashMap;
use optverify_proof::Fact;

use super::{
    ledger::Ledger,
    nodes::{Child, Nodes},
    selection::BestFirst,
};
use crate::watch::Limit;

pub(super) struct Frontier {
    /// By slot, whether a split is joined from its cases.
    is_inner: Vec<bool>,
    /// The splits whose own bounds are yet to be derived.
    pub leaves: usize,
}

impl Frontier {
    /// That with the best bound and about this many leaves at most: the lowest leaf gives way to its cases while it can.
    pub fn new(nodes: &Nodes, most: usize) -> Self {
        let mut is_inner = vec![false; nodes.slots()];
        let mut queue = BestFirst::new();
        let mut leaves = 1;
        nodes.root.into_iter().for_each(|root| queue.push(root, 0.0, 0));
        while let Some(slot) = queue.pop().filter(|_| leaves < most) {
            let split = nodes.split(slot);
            if split.children.iter().any(|child| matches!(child, Child::Open)) {
                break;
            }
            is_inner[slot] = true;
            leaves -= usize::from(split.bound.is_none() && leaves > 0);
            for child in &split.children {
                if let &Child::Split(slot) = child {
                    queue.push(slot, nodes.split(slot).objective, 0);
                    leaves += usize::from(nodes.split(slot).bound.is_none());
                }
            }
        }
        Self { is_inner, leaves }
    }
}

impl Ledger<'_, '_> {
    /// Has the checker admit the frontier's bound. Where a leaf has none, its parent's own serves. The tree is not changed.
    pub fn admit_frontier(&mut self, frontier: &Frontier) -> Result<(), Limit> {
        let Some(root) = self.nodes.root else { return Ok(()) };
        let (mut stack, mut facts) = (vec![(root, false)], HashMap::<usize, Fact>::default());
        while let Some((slot, has_cases)) = stack.pop() {
            let split = self.nodes.split(slot);
            if frontier.is_inner[slot] && !has_cases {
                stack.push((slot, true));
                stack.extend(
                    split
                        .children
                        .iter()
                        .filter_map(|child| if let &Child::Split(slot) = child { Some((slot, false)) } else { None }),
                );
                continue;
            }
            let cases = split.children.each_ref().map(|child| match child {
                Child::Closed(fact) if has_cases => Some(fact.clone()),
                Child::Split(slot) => facts.remove(slot),
                _ => None,
            });
            let fact = match cases {
                [Some(down), Some(up)] => Some(self.watch.need(split.join(self.kernel, [&down, &up]))?),
                _ => self.own_bound(slot)?,
            };
            facts.extend(fact.map(|fact| (slot, fact)));
        }
        facts.get(&root).map_or(Ok(()), |fact| self.watch.need(self.target.admit(self.kernel, fact)))
    }

    fn own_bound(&mut self, slot: usize) -> Result<Option<Fact>, Limit> {
        let split = self.nodes.split(slot);
        if split.bound.is_none() {
            let node = split.parent;
            let steps = split.steps[..split.solved].to_vec();
            let weights = split.multipliers.clone();
            let mut fact = self.bound(node, &steps, &weights)?;
            if fact.is_none() {
                let start = std::time::Instant::now();
                fact = self.solve_exactly(node, &steps, true)?.fact;
                self.expense.time += start.elapsed();
            }
            self.nodes.split_mut(slot).bound = fact;
        }
        Ok(self.nodes.split(slot).bound.clone())
    }
}
