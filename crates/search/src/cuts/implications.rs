//! Cuts from what binary variables imply: bounds on other variables, and cliques of which at most one can hold.

use super::{
    cut::{Cut, Derivation},
    round::Round,
    site::NEAR,
};
use crate::{domain::Tightening, watch::Limit};

/// Deriving a clique takes a propagation for each member.
const MAX_CLIQUE: usize = 60;
const MAX_IDLE_MEMBERS: usize = 12;

/// How nearly the point meets a literal, from 0 to 1.
fn truth(round: &Round<'_>, literal: &Tightening) -> f64 {
    1.0 - (round.site.values[literal.side.line as usize] - literal.value).abs()
}

/// The coefficient and the constant of the function that is 1 where a literal holds, and 0 where it does not.
fn indicator(literal: &Tightening) -> (f64, f64) {
    if literal.side.is_upper { (-1.0, literal.value + 1.0) } else { (1.0, 1.0 - literal.value) }
}

fn fractional_literals(round: &Round<'_>) -> Vec<Tightening> {
    let variables =
        (0..round.program.width).filter(|&j| round.prober.domain.is_binary(j) && round.site.fraction(j) > NEAR);
    let mut literals: Vec<_> =
        variables.flat_map(|j| [false, true].map(|is_high| round.prober.literal(j, is_high))).collect();
    literals.sort_by(|a, b| truth(round, b).total_cmp(&truth(round, a)));
    literals
}

/// Where a literal `z` gives `y <= v`, and `y <= u` in any case: `y + (u - v) z <= u`.
pub(super) fn separate_bounds(round: &mut Round<'_>) -> Result<(), Limit> {
    for literal in fractional_literals(round) {
        if !round.has_time()? {
            break;
        }
        let (slope, constant) = indicator(&literal);
        let truth = truth(round, &literal);
        for &(side, value) in round.prober.implications(literal).iter() {
            let variable = side.line as usize;
            let sign = if side.is_upper { 1.0 } else { -1.0 };
            let bound = sign * round.prober.domain.bounds(variable)[usize::from(side.is_upper)];
            let gain = bound - sign * value;
            if gain < 1e7 && sign * round.site.values[variable] + gain * truth > bound + NEAR {
                let terms = vec![(variable, -sign), (literal.side.line as usize, -gain * slope)];
                round.cuts.extend(Cut::new(terms, gain * constant - bound, &round.site.values, || {
                    Derivation::Cases(vec![literal])
                }));
            }
        }
    }
    Ok(())
}

/// The literals that one rules out.
fn excluded(round: &mut Round<'_>, literal: Tightening) -> Vec<Tightening> {
    let implied = round.prober.implications(literal);
    let binary = implied.iter().filter(|(side, _)| round.prober.domain.is_binary(side.line as usize));
    binary.map(|(side, _)| round.prober.literal(side.line as usize, side.is_upper)).collect()
}

/// From each fractional literal, it adds the truest of those that all the members so far rule out.
pub(super) fn separate_cliques(round: &mut Round<'_>) -> Result<(), Limit> {
    let mut is_used = vec![[false; 2]; round.program.width];
    for first in fractional_literals(round) {
        if !round.has_time()? {
            break;
        }
        if is_used[first.side.line as usize][usize::from(first.side.is_upper)] {
            continue;
        }
        let clique = grow(round, first);
        if clique.len() > 2 {
            let terms = clique.iter().map(|literal| (literal.side.line as usize, -indicator(literal).0)).collect();
            let side = clique.iter().map(|literal| indicator(literal).1).sum::<f64>() - 1.0;
            clique
                .iter()
                .for_each(|literal| is_used[literal.side.line as usize][usize::from(literal.side.is_upper)] = true);
            // The last needs no case of its own.
            let cases = clique[..clique.len() - 1].to_vec();
            round.cuts.extend(Cut::new(terms, side, &round.site.values, || Derivation::Cases(cases)));
        }
    }
    Ok(())
}

/// Empty if the point does not violate it.
fn grow(round: &mut Round<'_>, first: Tightening) -> Vec<Tightening> {
    let mut clique = vec![first];
    let mut total = truth(round, &first);
    let mut idle = 0;
    let mut candidates = excluded(round, first);
    candidates.sort_by(|a, b| truth(round, a).total_cmp(&truth(round, b)));
    while total + candidates.iter().map(|other| truth(round, other)).sum::<f64>() > 1.0 + 1e-3 {
        let Some(next) = candidates.pop().filter(|_| clique.len() < MAX_CLIQUE && idle < MAX_IDLE_MEMBERS) else {
            break;
        };
        total += truth(round, &next);
        idle += usize::from(truth(round, &next) <= NEAR);
        clique.push(next);
        let implied = round.prober.implications(next);
        let is_excluded =
            |other: &Tightening| implied.binary_search_by_key(&other.negated().side, |&(side, _)| side).is_ok();
        candidates.retain(is_excluded);
    }
    if total > 1.0 + 1e-3 { clique } else { Vec::new() }
}
