//! A constraint that a kernel has derived.

use std::{ops::Deref, rc::Rc};

use crate::{constraint::Constraint, model::Premise};

/// What a derivation rests on. Each list is sorted, with no repeats.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grounds {
    /// By their numbers.
    pub assumptions: Vec<u64>,
    /// Kept only while the model may still be infeasible, to say why it is.
    pub premises: Vec<Premise>,
}

impl Grounds {
    pub fn of(premise: Premise) -> Self {
        Self { assumptions: Vec::new(), premises: vec![premise] }
    }

    pub fn add(&mut self, other: &Self, with_premises: bool) {
        self.assumptions.extend(&other.assumptions);
        self.premises.extend(if with_premises { &other.premises[..] } else { &[] });
    }

    pub fn settled(mut self) -> Self {
        self.assumptions.sort_unstable();
        self.assumptions.dedup();
        self.premises.sort_unstable();
        self.premises.dedup();
        self
    }
}

#[derive(Debug)]
pub(crate) struct Derived {
    pub kernel: u64,
    pub number: u64,
    pub constraint: Constraint,
    pub grounds: Grounds,
}

/// It holds at every feasible point of the model that meets its assumptions, and any cutoff that its kernel has made.
/// It does not keep the facts that it came from, so a proof's memory is that of the facts still in use.
#[derive(Clone, Debug)]
pub struct Fact(pub(crate) Rc<Derived>);

impl Fact {
    pub fn has_assumptions(&self) -> bool {
        !self.0.grounds.assumptions.is_empty()
    }

    pub fn rests_on(&self, assumption: &Self) -> bool {
        self.0.grounds.assumptions.binary_search(&assumption.0.number).is_ok()
    }
}

impl Deref for Fact {
    type Target = Constraint;

    fn deref(&self) -> &Constraint {
        &self.0.constraint
    }
}
