//! By how little a contradiction holds.

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use optverify_proof::{Affine, Conflict, Kernel, Line, Model, Nonlinear, Premise};

use crate::{start::Hint, strategy::search, watch::Watch};

/// An amount by which to loosen each premise, so that the contradiction closes. For a plain sum it is the least:
/// the gain over the multipliers' magnitudes. Any other contradiction has one only if a search finds a point that misses
/// no premise by more than `tolerance`, and it is then that point's largest miss, or with nonlinear premises `tolerance`.
pub fn margin(model: &Model, conflict: &Conflict, tolerance: &RBig, watch: &Watch<'_>) -> Option<RBig> {
    if let Some((multipliers, gain)) = &conflict.sum {
        let total: IBig = multipliers.entries().iter().map(|(_, numerator)| numerator.abs()).sum();
        return (!total.is_zero()).then(|| gain * multipliers.denominator() / total);
    }
    let loosened = loosened(model, &conflict.premises, tolerance);
    let allow = |bytes| watch.allows_checker(bytes);
    let finished = Kernel::run(&loosened, &allow, None, |kernel| search(kernel, &Hint::default(), 0.0, watch));
    let point = &finished.proven.point()?.values;
    if !loosened.nonlinear.is_empty() {
        return Some(tolerance.clone());
    }
    let miss = |&premise: &Premise| {
        let constraint = model.constraint(premise)?;
        let excess = point.value_of(&constraint.terms).ok()? - constraint.side;
        Some(if premise.is_upper { excess } else { -excess })
    };
    conflict.premises.iter().filter_map(miss).max()
}

/// The premises alone, each moved outwards, with no objective.
fn loosened(model: &Model, premises: &[Premise], amount: &RBig) -> Model {
    let is_kept = |line: usize| {
        line < model.variables() || premises.binary_search_by_key(&line, |premise| premise.line as usize).is_ok()
    };
    let loosen = |(line, own): (usize, &Line)| {
        let has = |is_upper| premises.binary_search(&Premise { line: line as u32, is_upper }).is_ok();
        Line {
            terms: own.terms.clone(),
            lower: own.lower.as_ref().filter(|_| has(false)).map(|lower| lower - amount),
            upper: own.upper.as_ref().filter(|_| has(true)).map(|upper| upper + amount),
        }
    };
    let lines = model.lines.iter().enumerate().filter(|&(line, _)| is_kept(line)).map(loosen).collect();
    let kept = model.numbered().map(|(number, constraint)| (number as usize, constraint)).filter(|own| is_kept(own.0));
    let nonlinear = kept.map(|(number, constraint)| match constraint.clone() {
        Nonlinear::Quadratic { form, line } => Nonlinear::Quadratic { form, line: loosen((number, &line)) },
        Nonlinear::Indicator { variable, on_zero, line } => {
            Nonlinear::Indicator { variable, on_zero, line: loosen((number, &line)) }
        }
        Nonlinear::Cone { bound, arguments } => {
            Nonlinear::Cone { bound: Affine { offset: bound.offset + amount, ..bound }, arguments }
        }
        set @ Nonlinear::Set { .. } => set,
    });
    Model { is_integer: model.is_integer.clone(), lines, nonlinear: nonlinear.collect(), ..Model::default() }
}
