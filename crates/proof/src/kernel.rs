//! The state of one proof.

use std::{
    fmt,
    marker::PhantomData,
    rc::Rc,
    sync::atomic::{AtomicU64, Ordering},
};

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::{
    constraint::Constraint,
    fact::{Derived, Fact, Grounds},
    fault::Fault,
    guard::Guard,
    model::{Model, Premise},
    proven::Proven,
    transcript::{Reason, Transcript},
};

static KERNELS: AtomicU64 = AtomicU64::new(0);

/// It exists only inside [`Kernel::run`], which gives each kernel a lifetime that no other can be made to have. So code
/// that holds `&mut Kernel` cannot put the kernel of another model in its place:
///
/// ```compile_fail,E0521
/// use optverify_proof::{Kernel, Model};
///
/// fn search(kernel: &mut Kernel<'_>) {
///     let easier: &'static Model = Box::leak(Box::default());
///     Kernel::run(easier, &|_| true, None, |other| std::mem::swap(kernel, other));
/// }
/// ```
pub struct Kernel<'a> {
    /// Makes the lifetime invariant.
    brand: PhantomData<fn(&'a ()) -> &'a ()>,
    pub(crate) model: &'a Model,
    pub(crate) id: u64,
    /// By line: the lower side, then the upper.
    premises: Vec<[Option<Fact>; 2]>,
    facts: u64,
    /// The variables that the rules may treat as integers: the model's, or fewer.
    pub(crate) is_integer: Vec<bool>,
    /// Each point that a cutoff has excluded costs at least this.
    pub(crate) cutoff: Option<RBig>,
    pub(crate) proven: Proven,
    pub(crate) scratch: Vec<IBig>,
    pub(crate) guard: &'a Guard<'a>,
    /// Told of each step, and trusted with nothing.
    pub(crate) transcript: Option<Transcript>,
}

impl fmt::Debug for Kernel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kernel").field("proven", &self.proven).finish_non_exhaustive()
    }
}

/// What is left of a kernel once its work is done.
#[derive(Debug, Default)]
pub struct Finished<T> {
    /// What the work returned.
    pub outcome: T,
    pub proven: Proven,
    pub transcript: Option<Transcript>,
}

impl<'a> Kernel<'a> {
    /// Lends `work` a kernel of this model, whose vectors must fit its variables. `allow` is told the bytes that long
    /// numbers and texts are about to take, and once it is false, long rules fail with [`Fault::Stopped`]. With
    /// `transcript_bytes`, the text of each step is kept, up to about that size.
    pub fn run<T>(
        model: &Model,
        allow: &dyn Fn(u64) -> bool,
        transcript_bytes: Option<usize>,
        work: impl for<'own> FnOnce(&mut Kernel<'own>) -> T,
    ) -> Finished<T> {
        let guard = Guard::new(allow);
        let mut kernel = Kernel::new(model, &guard);
        kernel.transcript = transcript_bytes.map(|max_bytes| Transcript::new(model, max_bytes));
        let outcome = work(&mut kernel);
        Finished { outcome, proven: kernel.proven, transcript: kernel.transcript }
    }

    fn new(model: &'a Model, guard: &'a Guard<'a>) -> Self {
        let mut kernel = Self {
            brand: PhantomData,
            model,
            id: KERNELS.fetch_add(1, Ordering::Relaxed),
            premises: vec![[None, None]; model.lines.len()],
            facts: 0,
            is_integer: model.is_integer.clone(),
            cutoff: None,
            proven: Proven::default(),
            scratch: vec![IBig::ZERO; model.variables()],
            guard,
            transcript: None,
        };
        for premise in model.premises() {
            let fact =
                model.constraint(premise).map(|constraint| kernel.derive(constraint, Grounds::of(premise), None));
            kernel.premises[premise.line as usize][usize::from(premise.is_upper)] = fact;
        }
        kernel
    }

    pub fn model(&self) -> &'a Model {
        self.model
    }

    pub fn proven(&self) -> &Proven {
        &self.proven
    }

    pub fn transcript(&self) -> Option<&Transcript> {
        self.transcript.as_ref()
    }

    /// A bound or a row of the model. None if that side is infinite.
    pub fn premise(&self, premise: Premise) -> Option<&Fact> {
        self.premises.get(premise.line as usize)?[usize::from(premise.is_upper)].as_ref()
    }

    /// Forgets the memory that earlier sums and points took. A search calls it between its steps.
    pub fn end_step(&self) {
        self.guard.keep(self.transcript.as_ref().map_or(0, Transcript::memory));
    }

    pub(crate) fn next_number(&self) -> u64 {
        self.facts
    }

    /// Every fact is made here, by a rule that has checked it.
    pub(crate) fn derive(&mut self, constraint: Constraint, grounds: Grounds, reason: Option<Reason<'_>>) -> Fact {
        let fact = Fact(Rc::new(Derived { kernel: self.id, number: self.facts, constraint, grounds }));
        self.facts += 1;
        if let (Some(transcript), Some(reason)) = (&mut self.transcript, reason) {
            transcript.step(&fact, reason, self.guard);
        }
        fact
    }

    pub(crate) fn own<'f>(&self, fact: &'f Fact) -> Result<&'f Derived, Fault> {
        if fact.0.kernel == self.id { Ok(&fact.0) } else { Err(Fault::Foreign) }
    }

    pub(crate) fn check_fit(&self, constraint: &Constraint) -> Result<(), Fault> {
        if constraint.terms.fits(self.model.variables()) { Ok(()) } else { Err(Fault::OutOfRange) }
    }
}
