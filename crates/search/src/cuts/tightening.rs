//! Strengthens the root before any cut: tighter bounds by propagation and probing, and smaller coefficients.

use std::{rc::Rc, time::Instant};

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use optverify_proof::{Constraint, Fact, Kernel, Premise, Sense, Vector};

use super::probing::Prober;
use crate::{
    domain::{Cause, Domain, Tightening},
    number::{approximate, approximate_terms, common_step, ratio, whole},
    program::sides_of,
    relaxation::{Relaxation, Sides},
    statistics::Phase,
    trail::{Prover, Step, Trail},
    watch::{Limit, Watch},
};

/// Each new bound or coefficient takes a step as long as its row. They may have this many terms beside the matrix's own.
const SPARE_TERMS: usize = 300_000;

/// Rounds the integers' bounds, and has the checker derive those that the rows give. Floating-point multipliers prove a
/// bound most easily where the variables have finite ones.
pub(crate) fn propagate(kernel: &mut Kernel<'_>, lp: &mut Relaxation, watch: &Watch<'_>) -> Result<(), Limit> {
    let _phase = watch.enter(Phase::Propagating);
    let is_integer = &kernel.model().is_integer;
    for side in (0..lp.program.width).filter(|&j| is_integer[j]).flat_map(sides_of) {
        if let Some(bound) = lp.fact(side).filter(|bound| !bound.side.is_int()) {
            let sum = watch.need(kernel.sum(vec![(bound.clone(), IBig::ONE)], UBig::ONE))?;
            lp.set_side(side, Some(watch.need(kernel.round(&sum, None))?));
        }
    }
    let mut domain = Domain::new(&lp.program, lp.program.lines(), is_integer);
    let mut trail = Trail::default();
    domain.propagate();
    let mut terms_left = SPARE_TERMS + lp.program.rows.nonzeros();
    for &step in domain.trail() {
        let length =
            if let Cause::Row(row) = step.cause { lp.program.terms(row.line as usize).entries().len() } else { 0 };
        if let Some(left) = terms_left.checked_sub(length) {
            terms_left = left;
            trail.push(Step::inferred(step, &[]));
        }
    }
    for (side, fact) in trail.facts(&mut Prover { kernel, lp, watch }, |_| true)? {
        set_if_tighter(lp, side, fact);
    }
    Ok(())
}

/// A row of integers takes only multiples of its coefficients' greatest common divisor, so its sides are rounded to those.
/// This is for rows with an unbounded variable, where no tree can list the cases.
pub(super) fn round_rows(kernel: &mut Kernel<'_>, lp: &mut Relaxation, watch: &Watch<'_>) -> Result<(), Limit> {
    let _phase = watch.enter(Phase::Propagating);
    let is_integer = &kernel.model().is_integer;
    for side in (lp.program.width..lp.program.lines()).flat_map(sides_of) {
        let Some(row) = lp.fact(side).cloned() else { continue };
        let variables = || row.terms.entries().iter().map(|&(j, _)| j as usize);
        if !variables().all(|j| is_integer[j]) || variables().all(|j| lp.program.has_sides(j) == (true, true)) {
            continue;
        }
        watch.poll()?;
        let Some(step) = common_step(&row.terms).filter(|step| !(&row.side / step).is_int()) else { continue };
        let (numerator, denominator) = step.into_parts();
        let whole = watch.need(kernel.sum(vec![(row, denominator.clone().into())], (&numerator).unsigned_abs()))?;
        let rounded = watch.need(kernel.round(&whole, None))?;
        let scaled_back = watch.need(kernel.sum(vec![(rounded, numerator)], denominator))?;
        let claim = Constraint { terms: lp.program.terms(side.line as usize).clone(), ..(*scaled_back).clone() };
        lp.set_side(side, Some(watch.need(kernel.linear(&scaled_back, Some(claim)))?));
    }
    Ok(())
}

fn set_if_tighter(lp: &mut Relaxation, side: Premise, fact: Fact) {
    if lp.program.side(side).is_none_or(|old| *old != fact.side && (fact.side < *old) == side.is_upper) {
        lp.set_side(side, Some(fact));
    }
}

/// A domain with just the bounds that are facts.
pub(super) fn prober(lp: &Relaxation, is_integer: &[bool]) -> Prober {
    let mut domain = Domain::new(&lp.program, lp.program.lines(), is_integer);
    domain.forget_news();
    Prober::new(domain, lp.program.width)
}

/// Fixes each binary variable one of whose values leads to a contradiction. True if there is any.
pub(super) fn probe(
    kernel: &mut Kernel<'_>,
    lp: &mut Relaxation,
    deadline: Instant,
    watch: &Watch<'_>,
) -> Result<bool, Limit> {
    let _phase = watch.enter(Phase::Probing);
    let mut prober = prober(lp, &kernel.model().is_integer);
    let mut has_fixed = false;
    for (variable, is_high) in (0..lp.program.width).flat_map(|j| [(j, true), (j, false)]) {
        if !prober.domain.is_binary(variable) {
            continue;
        }
        watch.poll()?;
        if Instant::now() > deadline {
            break;
        }
        let literal = prober.literal(variable, is_high);
        if prober.probe(literal).is_some() {
            continue;
        }
        let sign = IBig::from(if is_high { -1 } else { 1 });
        let terms = Rc::new(watch.need(Vector::new(vec![(variable as u32, sign.clone())], UBig::ONE))?);
        let fact = prober.by_cases(&mut Prover { kernel, lp, watch }, &terms, &[literal], None)?;
        if let Some(fact) = fact.filter(|fact| !fact.is_absurd()) {
            let sum = watch.need(kernel.sum(vec![(fact, sign)], UBig::ONE))?;
            set_if_tighter(lp, literal.negated().side, watch.need(kernel.linear(&sum, None))?);
            prober.domain.tighten(literal.negated(), false);
            prober.domain.commit();
            has_fixed = true;
        }
    }
    Ok(has_fixed)
}

/// Where one step of an integer is more than a row `a'x >= b` can ever lack, its coefficient falls to that much.
pub(super) fn reduce_coefficients(
    kernel: &mut Kernel<'_>,
    lp: &mut Relaxation,
    watch: &Watch<'_>,
) -> Result<(), Limit> {
    let _phase = watch.enter(Phase::Probing);
    let mut prober = prober(lp, &kernel.model().is_integer);
    let mut is_kept = vec![true; lp.program.lines()];
    let mut added = Vec::new();
    let mut terms_left = SPARE_TERMS + lp.program.rows.nonzeros();
    for (line, is_kept) in is_kept.iter_mut().enumerate().skip(lp.program.width) {
        watch.poll()?;
        let ([Some(row), None] | [None, Some(row)]) = sides_of(line).map(|side| lp.fact(side)) else { continue };
        let mut tightened = None;
        while let Some((terms, literal)) =
            reduction(tightened.as_ref().unwrap_or(row), &prober.domain, &kernel.model().is_integer)
            && let Some(left) = terms_left.checked_sub(3 * terms.entries().len())
            && let Some(fact) = prober.by_cases(
                &mut Prover { kernel, lp, watch },
                &terms,
                &[literal],
                tightened.as_ref().or(Some(row)),
            )?
        {
            terms_left = left;
            tightened = Some(fact);
        }
        *is_kept = tightened.is_none();
        added.extend(tightened);
    }
    if !added.is_empty() {
        lp.change_rows(|line| is_kept[line], added);
    }
    Ok(())
}

/// The row's terms as a lower bound with one coefficient reduced, and the case in which the bounds alone meet the row.
fn reduction(row: &Fact, domain: &Domain, is_integer: &[bool]) -> Option<(Rc<Vector>, Tightening)> {
    let sign = if row.sense == Sense::AtMost { -1.0 } else { 1.0 };
    let terms = || approximate_terms(&row.terms).map(|(j, value)| (j, sign * value));
    let least: f64 = terms().map(|(j, value)| value * domain.bounds(j)[usize::from(value < 0.0)]).sum();
    let lack = sign * approximate(&row.side) - least;
    let is_large = |&(j, value): &(usize, f64)| {
        is_integer[j] && domain.bounds(j)[0] < domain.bounds(j)[1] && value.abs() > 1.001 * lack + 1e-3
    };
    let (variable, value) = terms().filter(|_| lack > 1e-6).find(is_large)?;
    let factor = IBig::from(if row.terms.denominator() < &UBig::from(1000u16) { 1000 } else { 1 });
    let denominator = row.terms.denominator() * factor.as_ubig()?;
    let reduced = whole((lack * ratio(denominator.as_ibig(), &UBig::ONE) * (1.0 - 1e-14)).ceil());
    let entries = row.terms.entries().iter().map(|(j, numerator)| {
        let own = if *j as usize == variable { &reduced * numerator.signum() } else { numerator * &factor };
        (*j, if sign < 0.0 { -own } else { own })
    });
    let start = domain.bounds(variable)[usize::from(value < 0.0)];
    let literal = Tightening::assumed(variable, value < 0.0, start + value.signum());
    Some((Rc::new(Vector::new(entries.collect(), denominator).ok()?), literal)).filter(|_| !reduced.is_zero())
}
