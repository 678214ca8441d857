//! What follows from each value of a binary variable, and proofs by cases that use it.

use std::rc::Rc;

use dashu_int::{IBig, UBig};
use optverify_proof::{Fact, Premise, Sense, Vector};

use crate::{
    domain::{Domain, Tightening},
    number::whole,
    simplex::Weights,
    trail::{Prover, Step, Trail, join, split},
    watch::Limit,
};

/// So many are remembered, of all variables together.
const MAX_IMPLICATIONS: usize = 2_000_000;

type Implications = Rc<[(Premise, f64)]>;

pub(super) struct Prober {
    pub domain: Domain,
    trail: Trail,
    /// By variable and by the side that is assumed.
    known: Vec<[Option<Implications>; 2]>,
    count: usize,
}

impl Prober {
    pub fn new(domain: Domain, width: usize) -> Self {
        Self { domain, trail: Trail::default(), known: vec![[None, None]; width], count: 0 }
    }

    pub fn bytes(&self) -> u64 {
        16 * self.count as u64
    }

    /// That a binary variable is at its upper bound, or at its lower one.
    pub fn literal(&self, variable: usize, is_high: bool) -> Tightening {
        Tightening::assumed(variable, !is_high, self.domain.bounds(variable)[usize::from(is_high)])
    }

    /// The tightest bounds that follow from it, in the order of their sides. None if a contradiction does.
    pub fn probe(&mut self, literal: Tightening) -> Option<Vec<(Premise, f64)>> {
        self.domain.tighten(literal, true);
        let conflict = self.domain.propagate();
        let mut implied: Vec<_> = self.domain.trail()[1..].iter().rev().map(|step| (step.side, step.value)).collect();
        self.domain.undo_to(0);
        implied.retain(|(side, _)| (side.line as usize) < self.known.len());
        implied.sort_by_key(|&(side, _)| side);
        implied.dedup_by_key(|&mut (side, _)| side);
        conflict.is_none().then_some(implied)
    }

    /// The same from memory, and with nothing for a contradiction.
    pub fn implications(&mut self, literal: Tightening) -> Implications {
        let line = literal.side.line as usize;
        let end = usize::from(literal.side.is_upper);
        if let Some(known) = &self.known[line][end] {
            return known.clone();
        }
        let implied: Rc<[_]> = self.probe(literal).unwrap_or_default().into();
        if self.count < MAX_IMPLICATIONS {
            self.count += implied.len();
            self.known[line][end] = Some(implied.clone());
        }
        implied
    }

    /// A lower bound on `terms`: where the first literal holds, else where the second does, and so on. Those cases go by
    /// propagation, unless there is a `row`. They then go by the bounds alone, and the case that is left by that row.
    pub fn by_cases(
        &mut self,
        prover: &mut Prover<'_, '_>,
        terms: &Rc<Vector>,
        literals: &[Tightening],
        row: Option<&Fact>,
    ) -> Result<Option<Fact>, Limit> {
        let fact = self.try_cases(prover, terms, literals, row);
        self.undo_to(0);
        fact
    }

    fn undo_to(&mut self, length: usize) {
        self.domain.undo_to(length);
        self.trail.truncate(length);
    }

    fn assume(&mut self, tightening: Tightening, assumption: &Fact, is_news: bool) {
        self.domain.tighten(tightening, is_news);
        self.trail.push(Step::assumed(tightening, assumption.clone()));
    }

    fn try_cases(
        &mut self,
        prover: &mut Prover<'_, '_>,
        terms: &Rc<Vector>,
        literals: &[Tightening],
        row: Option<&Fact>,
    ) -> Result<Option<Fact>, Limit> {
        let mut cases = Vec::new();
        for &literal in literals {
            let floor = whole(if literal.side.is_upper { literal.value } else { literal.value - 1.0 });
            let mut assumptions =
                prover.watch.need(split(prover.kernel, prover.lp.program.terms(literal.side.line as usize), floor))?;
            assumptions.rotate_left(usize::from(!literal.side.is_upper));
            let length = self.trail.len();
            self.assume(literal, &assumptions[0], row.is_none());
            let Some(fact) = self.case(prover, terms, None)? else { return Ok(None) };
            self.undo_to(length);
            self.assume(literal.negated(), &assumptions[1], false);
            cases.push((fact, assumptions));
        }
        let Some(mut fact) = self.case(prover, terms, row)? else { return Ok(None) };
        for (case, [holds, fails]) in cases.iter().rev() {
            fact = prover.watch.need(join(prover.kernel, [(case, holds), (&fact, fails)]))?;
        }
        Ok(Some(fact))
    }

    fn case(
        &mut self,
        prover: &mut Prover<'_, '_>,
        terms: &Rc<Vector>,
        row: Option<&Fact>,
    ) -> Result<Option<Fact>, Limit> {
        let conflict = self.domain.propagate();
        self.domain.trail()[self.trail.len()..].iter().for_each(|&step| self.trail.push(Step::inferred(step, &[])));
        if let Some(row) = conflict {
            let ray = Weights::of_conflict(row, prover.lp.program.width);
            return Ok(self.trail.plain_bound(prover, &ray, None, self.trail.len())?.filter(|fact| fact.is_absurd()));
        }
        let parts = row.map(|row| (row.clone(), IBig::from(if row.sense == Sense::AtMost { -1 } else { 1 })));
        let sum = prover.watch.need(prover.kernel.sum(parts.into_iter().collect(), UBig::ONE))?;
        let sum = self.trail.cover(prover, sum, terms, self.trail.len())?;
        sum.map(|sum| prover.watch.need(prover.kernel.linear(&sum, None))).transpose()
    }
}
