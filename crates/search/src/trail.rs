//! The tightenings of a node, each of which the checker derives only once a proof uses it.

use std::{cell::OnceCell, rc::Rc};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{Constraint, Fact, Fault, Kernel, Premise, Sense, Sum, Vector};

use crate::{
    domain::{Cause, Tightening},
    number::{approximate, approximate_entry, whole},
    program::{side_of, sides_of},
    relaxation::{Relaxation, Sides},
    residuals::Residuals,
    simplex::Weights,
    watch::{Limit, Watch},
};

/// The digits that are kept of floating-point multipliers.
pub(crate) const DIGITS: i32 = 13;
/// A continuous variable's bound is rounded outwards to this denominator, if its own is longer.
const BOUND_GRID: u64 = 1_000_000_000;

/// Integers that reduced costs hold near their bounds: `sum of +-x <= side`, since beyond that the cost passes the cutoff.
#[derive(Clone, Debug)]
pub(crate) struct Pinning {
    /// Each with whether it is at its upper bound, and so has the sign -1.
    pub variables: Vec<(u32, bool)>,
    pub side: f64,
    /// The least of their reduced costs.
    pub rate: f64,
}

/// A pinning as a split, one of whose cases is closed from the start.
pub(crate) struct Pin {
    pub pinning: Pinning,
    /// The multipliers of its node, and the length of the trail there.
    pub weights: Rc<Weights>,
    pub solved_at: usize,
    /// The assumption that it holds, that it does not, and the bound on the cost if it does not.
    pub cases: OnceCell<Option<[Fact; 3]>>,
}

pub(crate) struct Step {
    pub tightening: Tightening,
    pin: Option<Rc<Pin>>,
    /// Once it has been tried.
    fact: OnceCell<Option<Fact>>,
}

impl Step {
    pub fn assumed(tightening: Tightening, assumption: Fact) -> Rc<Self> {
        Rc::new(Self { tightening, pin: None, fact: Some(assumption).into() })
    }

    /// `pins` are those that its cause may name.
    pub fn inferred(tightening: Tightening, pins: &[Rc<Pin>]) -> Rc<Self> {
        let pin = if let Cause::Pin(place) = tightening.cause { pins.get(place as usize).cloned() } else { None };
        Rc::new(Self { tightening, pin, fact: OnceCell::new() })
    }

    pub fn fact(&self) -> Option<&Fact> {
        self.fact.get()?.as_ref()
    }
}

/// What every derivation needs.
pub(crate) struct Prover<'a, 'k> {
    pub kernel: &'a mut Kernel<'k>,
    pub lp: &'a Relaxation,
    pub watch: &'a Watch<'a>,
}

#[derive(Default)]
pub(crate) struct Trail {
    /// Each with the place of the one before it on the same side of the same line.
    steps: Vec<(Rc<Step>, Option<u32>)>,
    latest: Vec<[Option<u32>; 2]>,
    residuals: OnceCell<Residuals>,
}

/// The tightest sides that have been derived before a place in the trail.
pub(crate) struct View<'a> {
    trail: &'a Trail,
    lp: &'a Relaxation,
    end: usize,
}

impl Sides for View<'_> {
    fn fact(&self, side: Premise) -> Option<&Fact> {
        self.trail
            .places(side, self.end)
            .find_map(|place| self.trail.steps[place].0.fact())
            .or_else(|| self.lp.fact(side))
    }
}

impl Trail {
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn push(&mut self, step: Rc<Step>) {
        let Premise { line, is_upper } = step.tightening.side;
        self.latest.resize(self.latest.len().max(line as usize + 1), [None; 2]);
        let previous = self.latest[line as usize][usize::from(is_upper)].replace(self.steps.len() as u32);
        self.steps.push((step, previous));
    }

    pub fn truncate(&mut self, length: usize) {
        for (step, previous) in self.steps.drain(length..).rev() {
            self.latest[step.tightening.side.line as usize][usize::from(step.tightening.side.is_upper)] = previous;
        }
    }

    /// Those of a side's steps before `end`, the last first.
    fn places(&self, side: Premise, end: usize) -> impl Iterator<Item = usize> {
        let latest = self.latest.get(side.line as usize).and_then(|sides| sides[usize::from(side.is_upper)]);
        let all = std::iter::successors(latest, |&place| self.steps[place as usize].1);
        all.map(|place| place as usize).filter(move |&place| place < end)
    }

    /// The places before `end` that no later one before `end` improves on.
    fn tightest(&self, end: usize) -> impl Iterator<Item = usize> {
        (0..end).filter(move |&place| self.places(self.steps[place].0.tightening.side, end).next() == Some(place))
    }

    fn view<'a>(&'a self, lp: &'a Relaxation, end: usize) -> View<'a> {
        View { trail: self, lp, end }
    }

    /// The tightest fact for each side that has a step, of those that `is_wanted`.
    pub fn facts(
        &self,
        prover: &mut Prover<'_, '_>,
        mut is_wanted: impl FnMut(&Tightening) -> bool,
    ) -> Result<Vec<(Premise, Fact)>, Limit> {
        let wanted: Vec<_> =
            self.tightest(self.len()).filter(|&place| is_wanted(&self.steps[place].0.tightening)).collect();
        self.derive(prover, wanted)?;
        let view = self.view(prover.lp, self.len());
        let sides = self.tightest(self.len()).map(|place| self.steps[place].0.tightening.side);
        Ok(sides.filter_map(|side| Some((side, view.fact(side)?.clone()))).collect())
    }

    /// The sides of the other variables that a step rests on.
    fn inputs(&self, lp: &Relaxation, step: &Step) -> Vec<Premise> {
        let mut sides: Vec<Premise> = match (step.tightening.cause, &step.pin) {
            (Cause::Row(row), _) => {
                let terms = lp.program.rows.line(row.line as usize - lp.program.width).iter();
                terms.map(|(j, value)| side_of(j, (value > 0.0) != row.is_upper)).chain([row]).collect()
            }
            (Cause::Switch(switch), _) => vec![lp.program.logic.switches[switch as usize].trigger],
            (_, Some(pin)) => {
                pin.pinning.variables.iter().map(|&(line, is_upper)| Premise { line, is_upper }).collect()
            }
            _ => Vec::new(),
        };
        sides.retain(|side| side.line != step.tightening.side.line);
        sides
    }

    /// Derives these steps and all that they rest on, first things first.
    fn derive(&self, prover: &mut Prover<'_, '_>, mut wanted: Vec<usize>) -> Result<(), Limit> {
        let Some(&last) = wanted.iter().max() else { return Ok(()) };
        let mut is_needed = vec![false; last + 1];
        while let Some(place) = wanted.pop() {
            let step = &self.steps[place].0;
            if step.fact.get().is_none() && !std::mem::replace(&mut is_needed[place], true) {
                wanted.extend(
                    self.inputs(prover.lp, step).into_iter().filter_map(|side| self.places(side, place).next()),
                );
            }
        }
        for place in (0..=last).filter(|&place| is_needed[place]) {
            let step = &self.steps[place].0;
            let row = match (step.tightening.cause, &step.pin) {
                (Cause::Row(row), _) => self.view(prover.lp, place).fact(row).cloned(),
                (Cause::Switch(switch), _) => {
                    let switch = &prover.lp.program.logic.switches[switch as usize];
                    let side = Premise { line: switch.number, is_upper: step.tightening.side.is_upper };
                    // The trigger's own step may have failed.
                    let trigger = self.view(prover.lp, place).fact(switch.trigger).cloned();
                    step.fact.get_or_init(|| prover.kernel.enforce(side, &trigger?).ok());
                    None
                }
                (_, Some(pin)) => {
                    if pin.cases.get().is_none() {
                        self.derive_pins(prover, place)?;
                    }
                    pin.cases.get().and_then(|cases| Some(cases.as_ref()?[0].clone()))
                }
                _ => None,
            };
            if step.fact.get().is_none() {
                let fact = row.map(|row| self.infer(prover, place, &row)).transpose();
                let fact = prover.watch.attempt(fact)?.flatten();
                step.fact.get_or_init(|| fact);
            }
        }
        Ok(())
    }

    /// The bound that a row puts on a step's variable.
    fn infer(&self, prover: &mut Prover<'_, '_>, place: usize, row: &Fact) -> Result<Fact, Fault> {
        let kernel = &mut *prover.kernel;
        let view = self.view(prover.lp, place);
        let Premise { line, is_upper } = self.steps[place].0.tightening.side;
        let entries = row.terms.entries();
        let (_, numerator) =
            &entries[entries.binary_search_by_key(&line, |entry| entry.0).map_err(|_| Fault::OutOfRange)?];
        let sum =
            kernel.sum(vec![(row.clone(), numerator.signum() * row.terms.denominator())], numerator.unsigned_abs())?;
        let terms = prover.lp.program.terms(line as usize);
        let sense = if is_upper { Sense::AtMost } else { Sense::AtLeast };
        let sum = kernel.cover(sum, (terms, sense), |line, is_upper| view.fact(Premise { line, is_upper }).cloned())?;
        if kernel.model().is_integer[line as usize] {
            return kernel.round(&sum, None);
        }
        let shortened = (sum.side.denominator().bit_len() > BOUND_GRID.ilog2() as usize).then(|| {
            let scaled = &sum.side * UBig::from(BOUND_GRID);
            let side = RBig::from_parts(if is_upper { scaled.ceil() } else { scaled.floor() }, BOUND_GRID.into());
            Constraint { terms: terms.clone(), sense, side }
        });
        kernel.linear(&sum, shortened)
    }

    /// All up to a place, in order, so that none has to wait for another.
    fn derive_pins(&self, prover: &mut Prover<'_, '_>, last: usize) -> Result<(), Limit> {
        for pin in self.steps[..=last].iter().filter_map(|(step, _)| step.pin.as_ref()) {
            if pin.cases.get().is_some() {
                continue;
            }
            let signs = pin
                .pinning
                .variables
                .iter()
                .map(|&(j, is_upper)| (j, if is_upper { IBig::NEG_ONE } else { IBig::ONE }));
            let terms = Rc::new(prover.watch.need(Vector::new(signs.collect(), UBig::ONE))?);
            let [within, outside] = prover.watch.need(split(prover.kernel, &terms, whole(pin.pinning.side)))?;
            let beyond = self.plain_bound(prover, &pin.weights, Some((&outside, pin.pinning.rate)), pin.solved_at)?;
            pin.cases.get_or_init(|| beyond.map(|beyond| [within, outside, beyond]));
        }
        Ok(())
    }

    /// Turns a sum into a lower bound on `target`, with the steps before `end` that make a difference.
    pub fn cover(
        &self,
        prover: &mut Prover<'_, '_>,
        sum: Sum,
        target: &Rc<Vector>,
        end: usize,
    ) -> Result<Option<Sum>, Limit> {
        let view = self.view(prover.lp, end);
        let noise = 1e-11 * (1.0 + approximate(&sum.side).abs());
        let matters = |step: &Step| {
            let Tightening { side, value, .. } = step.tightening;
            let wanted = approximate_entry(target, side.line);
            let given = approximate_entry(&sum.terms, side.line);
            let weight = if side.is_upper { given - wanted } else { wanted - given };
            match view.fact(side) {
                Some(known) => weight > 0.0 && weight * (approximate(&known.side) - value).abs() > noise,
                None => weight > -1e-9 * given.abs(),
            }
        };
        let is_variable = |step: &Step| (step.tightening.side.line as usize) < prover.lp.program.width;
        let is_untried = |step: &Step| step.fact.get().is_none() && is_variable(step);
        let untried = self.tightest(end).filter(|&place| is_untried(&self.steps[place].0));
        self.derive(prover, untried.filter(|&place| matters(&self.steps[place].0)).collect())?;
        prover.watch.attempt(view.cover(prover.kernel, sum, target))
    }

    /// As `bound`, before a place in the trail and with one more fact, where each variable has the bound that it needs.
    pub fn plain_bound(
        &self,
        prover: &mut Prover<'_, '_>,
        weights: &Weights,
        more: Option<(&Fact, f64)>,
        end: usize,
    ) -> Result<Option<Fact>, Limit> {
        let program = &prover.lp.program;
        let watch = prover.watch;
        let lines = weights.rows.iter().map(|&(row, weight)| (program.width + row, weight));
        let switched = lines.clone().filter(|&(line, _)| line < program.width + program.logic.rows);
        let steps = switched.filter_map(|(line, weight)| self.places(side_of(line, weight < 0.0), end).next());
        self.derive(prover, steps.collect())?;
        let sum = self.view(prover.lp, end).rounded_sum(prover.kernel, lines, more, DIGITS);
        let Some(sum) = watch.attempt(sum)? else { return Ok(None) };
        let target = if weights.is_ray { Rc::default() } else { program.cost.clone() };
        self.cover(prover, sum, &target, end)?.map(|sum| watch.need(prover.kernel.linear(&sum, None))).transpose()
    }

    /// The contradiction of a line's two sides, if they cross.
    pub fn crossing(&self, prover: &mut Prover<'_, '_>, line: usize) -> Result<Option<Fact>, Limit> {
        self.derive(
            prover,
            sides_of(line).into_iter().filter_map(|side| self.places(side, self.len()).next()).collect(),
        )?;
        let parts = self.view(prover.lp, self.len()).parts([(line, IBig::ONE), (line, IBig::NEG_ONE)].into_iter());
        let sum = prover.watch.need(prover.kernel.sum(parts, UBig::ONE))?;
        sum.is_absurd().then(|| prover.watch.need(prover.kernel.linear(&sum, None))).transpose()
    }

    /// To be called once the relaxation has more rows.
    pub fn forget_rows(&mut self) {
        self.residuals.take();
    }

    /// What floating-point weights show: any give a true bound, if the variables have the bounds for it. That of a ray is
    /// a contradiction if it is a good one.
    pub fn bound(&self, prover: &mut Prover<'_, '_>, weights: &Weights) -> Result<Option<Fact>, Limit> {
        if let Some(fact) = self.plain_bound(prover, weights, None, self.len())? {
            return Ok(Some(fact));
        }
        let program = &prover.lp.program;
        let view = self.view(prover.lp, self.len());
        let residuals = self.residuals.get_or_init(|| Residuals::new(program));
        prover.watch.attempt(residuals.bound(prover.kernel, (program, &view), weights, DIGITS))
    }
}

/// The assumptions `terms <= floor` and `terms >= floor + 1`.
pub(crate) fn split(kernel: &mut Kernel<'_>, terms: &Rc<Vector>, floor: IBig) -> Result<[Fact; 2], Fault> {
    let mut assume = |sense, side: IBig| kernel.assume(Constraint { terms: terms.clone(), sense, side: side.into() });
    Ok([assume(Sense::AtMost, floor.clone())?, assume(Sense::AtLeast, floor + IBig::ONE)?])
}

/// Joins the two cases of a split, each a contradiction or a lower bound on the same terms, with its assumption.
pub(crate) fn join(kernel: &mut Kernel<'_>, cases: [(&Fact, &Fact); 2]) -> Result<Fact, Fault> {
    kernel.unsplit(cases, weaker(cases.map(|(fact, _)| fact)))
}

/// What both imply, of two that are each a contradiction or a lower bound on the same terms.
pub(crate) fn weaker([first, second]: [&Fact; 2]) -> Constraint {
    let is_second = first.is_absurd() || (!second.is_absurd() && second.side < first.side);
    Constraint::clone(if is_second { second } else { first })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        domain::Domain,
        testing::{unlimited, with_relaxation},
    };

    #[test]
    fn only_the_steps_that_a_bound_uses_are_derived() {
        let text = ("-1 0 0", "int 0 9, int 0 9, int 0 9", "0 2 0 -inf 7, 2 -3 0 -inf 0, 0 0 2 -inf 5");
        with_relaxation(text, |kernel, lp| {
            let (mut domain, mut trail) = (Domain::new(&lp.program, 6, &[true; 3]), Trail::default());
            domain.propagate();
            domain.trail().iter().for_each(|&step| trail.push(Step::inferred(step, &[])));
            let bound = trail.bound(&mut Prover { kernel, lp, watch: &unlimited() }, &Weights::default());
            assert_eq!(bound.unwrap().unwrap().side, RBig::from(-4));
            let derived = trail.steps.iter().filter(|(step, _)| step.fact().is_some());
            assert_eq!(derived.map(|(step, _)| step.tightening.side.line).collect::<Vec<_>>(), [1, 0]);
        });
    }
}
