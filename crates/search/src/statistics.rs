//! How often each part of a search ran, and for how long.

use std::time::{Duration, Instant};

macro_rules! named {
    ($(#[$doc:meta])* $kind:ident, $names:ident { $($(#[$own:meta])* $variant:ident: $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind { $($(#[$own])* $variant,)* }
        const $names: [&str; [$($name),*].len()] = [$($name),*];
    };
}

named! {
    /// A phase's time leaves out that of the phases within it.
    Phase, PHASES {
        Preparing: "preparing",
        Certificate: "reading the certificate",
        Convexity: "showing convexity",
        Barrier: "interior point",
        Projecting: "projecting",
        Repairing: "correcting to exact values",
        Presolving: "presolving",
        Crossover: "crossover",
        Simplex: "simplex",
        Factoring: "factoring",
        ExactSolving: "exact solves",
        Propagating: "propagating",
        Probing: "probing",
        Separating: "separating cuts",
        Trials: "strong branching",
        Tree: "keeping the tree",
        Checking: "exact checking",
        Waiting: "waiting for threads",
        Writing: "writing evidence",
    }
}

named! {
    Count, COUNTS {
        Iterations: "simplex iterations",
        BarrierIterations: "interior-point iterations",
        Tangents: "tangents",
        Refinements: "refinements",
        ExactPivots: "exact pivots",
        Cuts: "cuts",
        Nodes: "nodes",
        ExactNodes: "nodes solved exactly",
        Fixings: "bounds from reduced costs",
        /// Floating point proposed something that is not quite so.
        Trouble: "numerical trouble",
        /// The search broke a rule of the checker, which is a bug.
        Refusals: "steps refused by the checker",
    }
}

#[derive(Clone, Debug)]
pub struct Statistics {
    phases: [(u64, Duration); PHASES.len()],
    counts: [u64; COUNTS.len()],
    current: Phase,
    since: Instant,
}

impl Default for Statistics {
    fn default() -> Self {
        Self {
            phases: Default::default(),
            counts: Default::default(),
            current: Phase::Preparing,
            since: Instant::now(),
        }
    }
}

impl Statistics {
    /// Gives the phase that ends or pauses.
    pub(crate) fn switch(&mut self, phase: Phase, is_new: bool) -> Phase {
        let now = Instant::now();
        self.phases[self.current as usize].1 += now - std::mem::replace(&mut self.since, now);
        self.phases[phase as usize].0 += u64::from(is_new);
        std::mem::replace(&mut self.current, phase)
    }

    pub(crate) fn add(&mut self, count: Count, more: u64) {
        self.counts[count as usize] += more;
    }

    /// Adds those of another thread.
    pub(crate) fn merge(&mut self, other: &Self) {
        self.counts.iter_mut().zip(other.counts).for_each(|(own, more)| *own += more);
        for (own, (count, time)) in self.phases.iter_mut().zip(other.phases) {
            *own = (own.0 + count, own.1 + time);
        }
    }

    /// Adds those of work that was done within the current phase, which gives up that time.
    pub(crate) fn absorb(&mut self, other: &Self) {
        let mut inner = other.clone();
        inner.phases[Phase::Preparing as usize] = Default::default();
        self.switch(self.current, false);
        let own = &mut self.phases[self.current as usize].1;
        *own = own.saturating_sub(inner.phases.iter().map(|phase| phase.1).sum());
        self.merge(&inner);
    }

    pub fn count(&self, count: Count) -> u64 {
        self.counts[count as usize]
    }

    /// The name and the count of each that is not zero, with the time of a phase.
    pub fn entries(&self) -> impl Iterator<Item = (&'static str, u64, Option<Duration>)> {
        let phases = PHASES.into_iter().zip(self.phases).filter(|(_, (_, time))| !time.is_zero());
        let counts = COUNTS.into_iter().zip(self.counts).filter(|&(_, count)| count > 0);
        let phases = phases.map(|(name, (count, time))| (name, count.max(1), Some(time)));
        phases.chain(counts.map(|(name, count)| (name, count, None)))
    }
}
