//! Several answers to one model, in their order.

use optverify_proto::v1::Report;

use crate::Witnesses;

/// How far an answer is from being ranked. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Holds,
    /// Its point holds within its tolerances, but is better than any point can be.
    RuledOut,
    /// Its point holds only until it is rounded.
    Leaks,
    Other,
    Invalid,
    Unreadable,
}

#[derive(Debug)]
pub struct Entry {
    /// Among the answers as they were given.
    pub position: usize,
    pub outcome: anyhow::Result<Report>,
    /// None unless its point holds, also once rounded, and is not ruled out by what is proven.
    pub standing: Option<Standing>,
    pub class: Class,
}

#[derive(Clone, Copy, Debug)]
pub struct Standing {
    /// From 1. Objectives that pass the gap test share theirs.
    pub rank: usize,
    /// Relative gaps: to the best answer, and to the best bound that a proof or any answer's duals show.
    pub behind_best: f64,
    pub to_bound: Option<f64>,
}

#[derive(Debug)]
pub struct Comparison {
    /// Best first.
    pub entries: Vec<Entry>,
    pub witnesses: Witnesses,
}
