//! A certificate's derivations. A step is dropped after its declared last use, so memory follows those still needed.

use std::{cmp::Reverse, collections::BinaryHeap};

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use foldhash::HashMap;

use super::{
    problem::{Claim, Given, Problem, bytes_of},
    words::{Error, Trouble, Words, shown},
};
use crate::{
    constraint::{Constraint, Sense},
    fact::Fact,
    fault::Fault,
    kernel::Kernel,
    vector::over_one_denominator,
};

/// The machine words of one entry in the list of a sum's parts.
const PART_WORDS: u64 = 24;

struct Steps<'p> {
    problem: &'p Problem,
    given: Given,
    derived: HashMap<u64, Fact>,
    /// Each step's last use, its number and its bytes.
    releases: BinaryHeap<Reverse<(u64, u64, u64)>>,
    next: u64,
    bytes: u64,
}

/// A step that does not hold has not stopped the reading of its line.
type Outcome = Result<Result<Fact, Fault>, Error>;

pub(super) fn check(
    kernel: &mut Kernel<'_>,
    problem: &Problem,
    given: Given,
    words: &mut Words<'_>,
) -> Result<(), Error> {
    let settles = |fact: &Fact| {
        !fact.has_assumptions() && problem.bound.as_ref().map_or(fact.is_absurd(), |bound| fact.implies(bound).is_ok())
    };
    // The first fact that settles the claim. Until there is one, the last, whose shortfall is the fault to name.
    let mut concluding = given.constraints.iter().find(|fact| settles(fact)).or(given.constraints.last()).cloned();
    let mut is_settled = concluding.as_ref().is_some_and(settles);
    let next = given.constraints.len() as u64;
    let mut steps = Steps { problem, given, derived: HashMap::default(), releases: BinaryHeap::new(), next, bytes: 0 };
    let mut name = Vec::new();
    words.keyword("DER")?;
    for _ in 0..words.count()? {
        words.skip_comments()?;
        words.name()?.clone_into(&mut name);
        let fact = steps
            .step(kernel, words)?
            .map_err(|fault| words.fault(&format!("step {}, {}, does not hold", steps.next, shown(&name)), &fault))?;
        words.keyword("}")?;
        let last_use = if words.next()? == b"-1" { None } else { Some(words.as_count()?) };
        words.skip_global()?;
        steps.keep(fact.clone(), last_use);
        if !is_settled {
            is_settled = settles(&fact);
            concluding = Some(fact);
        }
        words.guard.keep(steps.given.bytes + steps.bytes);
        words.guard.spend(1, 1).map_err(|fault| words.stopped(&fault))?;
    }
    let concluded = match &problem.bound {
        None if problem.claim == Claim::Infeasible => {
            concluding.ok_or(Fault::NotAbsurd).and_then(|fact| kernel.admit_contradiction(&fact))
        }
        None => Ok(()),
        Some(bound) => {
            // A bound on an objective of zero needs no step.
            let needed = concluding.filter(|_| is_settled || !bound.terms.is_empty());
            let sum = kernel.sum(needed.map(|fact| (fact, IBig::ONE)).into_iter().collect(), UBig::ONE);
            sum.and_then(|sum| kernel.linear(&sum, Some(bound.clone()))).and_then(|fact| kernel.admit_bound(&fact))
        }
    };
    let concluded = concluded.map_err(|fault| words.fault("the claim follows from no step, not even the last", &fault));
    words.skip_comments()?;
    if words.next()?.is_empty() {
        concluded
    } else {
        Err(words.expected("the end, after as many steps as `DER` states"))
    }
}

impl Steps<'_> {
    fn keep(&mut self, fact: Fact, last_use: Option<u64>) {
        let bytes = bytes_of(&fact);
        if let Some(variable) = fact.terms.as_unit().filter(|_| !fact.has_assumptions()) {
            for (known, sense) in self.given.bounds[variable as usize].iter_mut().zip([Sense::AtLeast, Sense::AtMost]) {
                let is_tighter = |side: &RBig| sense.holds(&fact.side, side);
                if fact.sense != sense.times(true) && known.as_ref().is_none_or(|known| is_tighter(&known.side)) {
                    // It may outlive its last use.
                    self.given.bytes += bytes.saturating_sub(known.as_ref().map_or(0, bytes_of));
                    *known = Some(fact.clone());
                }
            }
        }
        self.bytes += bytes;
        self.derived.insert(self.next, fact);
        self.releases.extend(last_use.map(|last_use| Reverse((last_use, self.next, bytes))));
        while let Some(&Reverse((_, number, bytes))) =
            self.releases.peek().filter(|Reverse((last_use, ..))| *last_use <= self.next)
        {
            self.bytes -= bytes;
            self.derived.remove(&number);
            self.releases.pop();
        }
        self.next += 1;
    }

    #[inline(always)]
    fn fact(&self, number: u64, words: &Words<'_>) -> Result<&Fact, Error> {
        let found = self.given.constraints.get(number as usize).or_else(|| self.derived.get(&number));
        found.ok_or_else(|| {
            words.error(Trouble::Step, format!("step {} uses step {number} after its declared last use", self.next))
        })
    }

    fn earlier(&self, words: &mut Words<'_>) -> Result<&Fact, Error> {
        let number = words.index(self.next)?;
        self.fact(number, words)
    }

    fn step(&self, kernel: &mut Kernel<'_>, words: &mut Words<'_>) -> Outcome {
        let claim = self.problem.constraint(words)?;
        words.keyword("{")?;
        Ok(match words.next()? {
            b"asm" => kernel.assume(claim),
            b"sol" => kernel.cut_off(claim),
            b"uns" => kernel.unsplit(
                [(self.earlier(words)?, self.earlier(words)?), (self.earlier(words)?, self.earlier(words)?)],
                claim,
            ),
            b"lin" => self.combination(kernel, words, claim, false)?,
            b"rnd" => self.combination(kernel, words, claim, true)?,
            _ => return Err(words.expected("one of the reasons asm, lin, rnd, uns and sol")),
        })
    }

    fn combination(
        &self,
        kernel: &mut Kernel<'_>,
        words: &mut Words<'_>,
        claim: Constraint,
        is_rounded: bool,
    ) -> Outcome {
        let listed = match words.next()? {
            b"incomplete" => {
                return Err(
                    words.error(Trouble::Undecided, format!("step {} is incomplete: it has no multipliers", self.next))
                );
            }
            b"weak" => Some(self.listed_bounds(words)?),
            _ => None,
        };
        let count = words.as_count()?;
        // A sum seldom names a fact twice, and a false count must reserve little.
        let mut parts = Vec::with_capacity(count.min(self.next).min(1 << 16) as usize);
        for _ in 0..count {
            words.guard.reserve(1, PART_WORDS).map_err(|fault| words.stopped(&fault))?;
            let number = words.index(self.next)?;
            // Most weights are short, and go to their place with no stop in between.
            match words.short_integer() {
                Some(0) => {}
                Some(weight) => parts.push((self.fact(number, words)?.clone(), weight.into(), UBig::ONE)),
                None => {
                    let (numerator, denominator) = words.fraction()?;
                    if !numerator.is_zero() {
                        parts.push((self.fact(number, words)?.clone(), numerator, denominator));
                    }
                }
            }
        }
        let mut sum =
            over_one_denominator(parts, words.guard).and_then(|(parts, denominator)| kernel.sum(parts, denominator));
        if let Some(listed) = listed.filter(|_| claim.sense != Sense::Equal) {
            let bound = |variable, is_upper| {
                listed
                    .get(&(variable, is_upper))
                    .copied()
                    .or(self.given.bounds[variable as usize][usize::from(is_upper)].as_ref())
                    .cloned()
            };
            sum = sum.and_then(|sum| kernel.cover(sum, (&claim.terms, claim.sense), bound));
        }
        Ok(sum.and_then(
            |sum| if is_rounded { kernel.round(&sum, Some(claim)) } else { kernel.linear(&sum, Some(claim)) },
        ))
    }

    /// By variable and side. It reads on to the count that follows them.
    fn listed_bounds(&self, words: &mut Words<'_>) -> Result<HashMap<(u32, bool), &Fact>, Error> {
        words.keyword("{")?;
        let mut listed = HashMap::default();
        for _ in 0..words.count()? {
            let is_upper = match words.next()? {
                side @ (b"L" | b"U") => side == b"U",
                _ => return Err(words.expected("`L` or `U`")),
            };
            listed.insert((self.problem.column(words)?, is_upper), self.earlier(words)?);
            // The bound's value is that of the step.
            words.fraction()?;
        }
        words.keyword("}")?;
        words.next()?;
        Ok(listed)
    }
}
