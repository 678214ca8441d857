//! What passes between the tree and a diver. It is all in floating point, so it can cross threads.

use std::sync::Arc;

use super::pseudocosts::Case;
use crate::{
    domain::Tightening,
    logic::Zero,
    simplex::{Status, Weights},
    trail::Pinning,
};

/// A node to start from.
#[derive(Debug, Default)]
pub(super) struct Task {
    /// Its tightenings, of which those from `settled` on have not been propagated.
    pub path: Vec<Tightening>,
    pub settled: usize,
    /// Its parent's basis, and the case that it is with its parent's objective. The root has neither.
    pub statuses: Option<Arc<[Status]>>,
    pub origin: Option<(Case, f64)>,
    /// The dive goes on while its objective is below this, for at most so many nodes.
    pub ceiling: f64,
    pub length: usize,
}

/// How a node is split.
#[derive(Debug)]
pub(super) struct Cases {
    /// The sets are numbered after the variables.
    pub variable: usize,
    /// A variable goes down to the integer below this, or up to the one above. It is 1/2 for a set.
    pub value: f64,
    /// For a set: down, then up.
    pub zeros: Option<[Vec<Zero>; 2]>,
}

impl Cases {
    pub fn tightenings(&self, is_up: bool) -> Vec<Tightening> {
        let assumed = |zero: &Zero| Tightening::assumed(zero.side.line as usize, zero.side.is_upper, zero.value);
        match &self.zeros {
            Some(zeros) => zeros[usize::from(is_up)].iter().map(assumed).collect(),
            None => vec![Tightening::assumed(self.variable, !is_up, self.value.floor() + f64::from(is_up))],
        }
    }
}

#[derive(Debug)]
pub(super) struct Branching {
    pub cases: Cases,
    pub objective: f64,
    pub multipliers: Weights,
    pub statuses: Arc<[Status]>,
    /// What holds in both cases by reduced costs.
    pub pinnings: Vec<Pinning>,
    pub pinned: Vec<Tightening>,
    /// A case that a trial has closed, by whether it is the upper one.
    pub closed: Option<(bool, Weights)>,
    /// The case that the dive's next visit is to, if there is one.
    pub is_up_next: bool,
}

#[derive(Debug)]
pub(super) enum Ending {
    Closed(Weights),
    /// The bounds of this line have crossed.
    Crossed(usize),
    /// Its point has whole integers, and meets the indicators and the sets.
    Integral(Vec<f64>, Weights),
    /// Floating point cannot tell.
    Undecided,
    Split(Box<Branching>),
}

#[derive(Debug)]
pub(super) struct Visit {
    pub inferences: Vec<Tightening>,
    pub ending: Ending,
}
