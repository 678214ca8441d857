//! The linear form of an indicator constraint whose row the bounds confine: its big M, which is derived and not guessed.

use std::rc::Rc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{Fact, Fault, Kernel, Premise, Sense, Vector};

use crate::{
    logic::Switch,
    number::{approximate, combination},
    relaxation::{Relaxation, Sides},
    trail::{join, split},
    watch::{Limit, Watch},
};

/// A larger M would do the simplex more harm than good.
const LARGEST_M: f64 = 1e7;

pub(super) fn add(kernel: &mut Kernel<'_>, lp: &mut Relaxation, watch: &Watch<'_>) -> Result<(), Limit> {
    let mut added = Vec::new();
    for switch in &lp.program.logic.switches {
        watch.poll()?;
        let is_binary = switch.is_integer && lp.program.simplex.bounds(switch.trigger.line as usize) == (0.0, 1.0);
        for is_upper in [false, true].into_iter().filter(|&end| is_binary && switch.sides[usize::from(end)].is_finite())
        {
            added.extend(watch.attempt(link(kernel, lp, switch, is_upper))?.flatten());
        }
    }
    if !added.is_empty() {
        lp.change_rows(|_| true, added);
    }
    Ok(())
}

/// For a row `a'x >= b` that is at least `b - M` in any case: `a'x + M * (1 where it is off) >= b`.
fn link(kernel: &mut Kernel<'_>, lp: &Relaxation, switch: &Switch, is_upper: bool) -> Result<Option<Fact>, Fault> {
    let sign = IBig::from(if is_upper { -1 } else { 1 });
    let variable = switch.trigger.line;
    let row = Rc::new(combination([(&sign.clone().into(), &**lp.program.terms(switch.line))])?);
    let nothing = kernel.sum(Vec::new(), UBig::ONE)?;
    let least = lp.cover(kernel, nothing, &row)?.side.clone();
    let [down, up] = split(kernel, lp.program.terms(variable as usize), IBig::ZERO)?;
    let [on, off] = if switch.trigger.is_upper { [down, up] } else { [up, down] };
    let enforced = kernel.enforce(Premise { line: switch.number, is_upper }, &on)?;
    let lack = &enforced.side * &sign - least;
    if !(1e-6..LARGEST_M).contains(&approximate(&lack)) {
        return Ok(None);
    }
    let slope = if switch.trigger.is_upper { lack } else { -lack };
    let terms = Rc::new(combination([(&RBig::ONE, &*row), (&slope, &Vector::unit(variable))])?);
    let mut case = |parts: Vec<(Fact, IBig)>, assumption: &Fact| {
        let sum = kernel.sum(parts, UBig::ONE)?;
        let sum = kernel.cover(sum, (&terms, Sense::AtLeast), |line, is_upper| {
            let is_assumed = line == variable && is_upper == (assumption.sense == Sense::AtMost);
            if is_assumed { Some(assumption.clone()) } else { lp.fact(Premise { line, is_upper }).cloned() }
        })?;
        kernel.linear(&sum, None)
    };
    let with = case(vec![(enforced, sign)], &on)?;
    let without = case(Vec::new(), &off)?;
    join(kernel, [(&with, &on), (&without, &off)]).map(Some)
}
