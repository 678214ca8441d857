//! What every rule is given, and the loops that it runs: in chunks, which threads share and cancellation cuts short.

use std::{ops::Range as Span, sync::OnceLock};

use optverify_proto::{mathopt::SolutionStatusProto, v1::Severity};
use rayon::prelude::*;

use crate::{
    Model, Submission, Supervisor,
    arithmetic::{
        exact::{Allowance, Exact, Miss, Rough, Sum},
        factor::Convexity,
        gap::Gap,
        sweep::sweep,
    },
    input::submission::Tolerances,
    report::{Breaches, Place},
};

pub(crate) const CHUNK: usize = 1 << 13;
/// Below this [`Model::size`], waking other threads costs about as much as they save.
const PARALLEL_SIZE: u64 = 2_000_000;

/// Once the supervisor cancels, the loops skip their work. What the rules then compute is meaningless, and is dropped.
pub(crate) struct Context<'a> {
    pub model: &'a Model,
    pub tolerances: Tolerances,
    pub supervisor: &'a dyn Supervisor,
    /// `feasibility + relative * scale`.
    pub primal_allowance: Allowance,
    /// `dual + relative * scale`.
    pub residual_allowance: Allowance,
    /// `dual`.
    pub sign_allowance: Allowance,
    /// `perturbation * scale`.
    pub noise_allowance: Allowance,
    pub objective_convexity: OnceLock<Convexity>,
    /// Take no shortcut that could leave a comparison open: bounds are exact, and each sure point is tested for
    /// exactness.
    pub is_thorough: bool,
    pub max_listed: usize,
    parallel: bool,
}

impl<'a> Context<'a> {
    pub fn new(model: &'a Model, submission: &Submission, supervisor: &'a dyn Supervisor) -> Self {
        let tolerances = submission.tolerances;
        Self {
            model,
            tolerances,
            supervisor,
            primal_allowance: Allowance::new(tolerances.feasibility, tolerances.relative),
            residual_allowance: Allowance::new(tolerances.dual, tolerances.relative),
            sign_allowance: Allowance::absolute(tolerances.dual),
            noise_allowance: Allowance::new(0.0, tolerances.perturbation),
            objective_convexity: OnceLock::new(),
            is_thorough: false,
            max_listed: submission.max_diagnostics() as usize,
            parallel: model.size() >= PARALLEL_SIZE && rayon::current_num_threads() > 1,
        }
    }

    pub fn gap(&self) -> Gap {
        Gap(self.tolerances.gap)
    }

    pub fn place(&self, field: &'a str) -> Place<'a> {
        Place { model: self.model, field }
    }

    /// Runs `work` on parts of `0..count`, each part's chunks in increasing order, and merges the parts.
    pub fn fold<T: Send>(
        &self,
        count: usize,
        start: impl Fn() -> T + Sync + Send,
        work: impl Fn(&mut T, Span<usize>) + Sync + Send,
        merge: impl Fn(T, T) -> T + Sync + Send,
    ) -> T {
        let step = |mut state: T, chunk: usize| {
            if !self.supervisor.is_cancelled() {
                work(&mut state, chunk * CHUNK..count.min((chunk + 1) * CHUNK));
            }
            state
        };
        let chunks = 0..count.div_ceil(CHUNK);
        if self.parallel && chunks.len() > 1 {
            chunks.into_par_iter().fold(&start, step).reduce(&start, merge)
        } else {
            chunks.fold(start(), step)
        }
    }

    /// Applies a rule to each index.
    #[inline(always)]
    pub fn scan(&self, count: usize, judge: impl Fn(usize) -> Miss + Sync + Send) -> Breaches {
        self.scan_unless(count, |_| false, judge)
    }

    /// As `scan`, but passes over each span that a quicker test shows to have no miss at all.
    #[inline(always)]
    pub fn scan_unless(
        &self,
        count: usize,
        is_clear: impl Fn(Span<usize>) -> bool + Sync + Send,
        judge: impl Fn(usize) -> Miss + Sync + Send,
    ) -> Breaches {
        self.scan_spans(count, move |breaches, span| {
            if !is_clear(span.clone()) {
                span.for_each(|index| breaches.record(index, judge(index)));
            }
        })
    }

    /// Applies a rule to each linear constraint, given the rough sum of its activity at `x`.
    #[inline(always)]
    pub fn scan_rows(&self, x: &[f64], judge: impl Fn(usize, Rough) -> Miss + Sync + Send) -> Breaches {
        self.scan_spans(self.model.rows.len(), move |breaches, span| {
            sweep(&self.model.matrix, span, x, |row, rough| breaches.record(row, judge(row, rough)));
        })
    }

    /// `work` records the indices of a span in order.
    #[inline(always)]
    pub fn scan_spans(&self, count: usize, work: impl Fn(&mut Breaches, Span<usize>) + Sync + Send) -> Breaches {
        self.fold(count, || Breaches::keeping(self.max_listed), work, Breaches::merge)
    }

    /// The exact total of what `add` adds for each span of indices.
    pub fn total(&self, count: usize, add: impl Fn(&mut Sum, Span<usize>) + Sync + Send) -> Exact {
        let work = |total: &mut Exact, span| {
            let mut sum = Sum::new();
            add(&mut sum, span);
            *total = sum.exact() + &*total;
        };
        self.fold(count, Exact::default, work, |a, b| a + b)
    }

    /// A value for each index.
    #[inline(always)]
    pub fn tabulate<T: Clone + Default + Send>(
        &self,
        count: usize,
        value: impl Fn(usize) -> T + Sync + Send,
    ) -> Vec<T> {
        let mut values = vec![T::default(); count];
        let fill = |(chunk, slots): (usize, &mut [T])| {
            if !self.supervisor.is_cancelled() {
                slots.iter_mut().zip(chunk * CHUNK..).for_each(|(slot, index)| *slot = value(index));
            }
        };
        if self.parallel {
            values.par_chunks_mut(CHUNK).enumerate().for_each(fill);
        } else {
            values.chunks_mut(CHUNK).enumerate().for_each(fill);
        }
        values
    }
}

/// A solution is claimed when the solver calls it feasible, or says nothing, as in a request typed by hand.
pub(crate) fn is_claimed(status: SolutionStatusProto) -> bool {
    matches!(status, SolutionStatusProto::Feasible | SolutionStatusProto::Unspecified)
}

/// The failures of what is not claimed are warnings: the solver told no lie.
pub(crate) fn severity_of(claimed: bool) -> Severity {
    if claimed { Severity::Error } else { Severity::Warning }
}
