//! Knapsack covers, and with variable bounds flow covers: each is the rounding cut of a sum whose cover is complemented.

use super::{
    cut::Term,
    mixed_rounding::right_side,
    site::{NEAR, Site},
};

/// Gives each integer a positive weight, fills the knapsack with those that are nearest their upper bounds until it
/// overflows, and measures those from there. None if there is no cover, or if that changes nothing.
pub(super) fn complement_cover(site: &Site, given: &[Term]) -> Option<Vec<Term>> {
    let upright =
        |term: &Term| if term.is_integral && term.coefficient < 0.0 { term.complemented(site) } else { Some(*term) };
    let mut terms: Vec<Term> = given.iter().map(upright).collect::<Option<_>>()?;
    let range = |term: &Term| site.bounds[term.line].1 - site.bounds[term.line].0;
    let mut order: Vec<usize> =
        (0..terms.len()).filter(|&place| terms[place].is_integral && terms[place].distance > NEAR).collect();
    // Crowder, Johnson and Padberg's order: the least slack for each unit of weight.
    let price = |term: &Term| (1.0 - term.distance / range(term)) / (term.coefficient * range(term));
    order.sort_by(|&a, &b| price(&terms[a]).total_cmp(&price(&terms[b])));
    let mut room = right_side(&terms);
    for place in order {
        if room < -NEAR {
            break;
        }
        room -= terms[place].coefficient * range(&terms[place]);
        terms[place] = terms[place].complemented(site)?;
    }
    let is_new = terms.iter().zip(given).any(|(new, old)| new.direction != old.direction);
    (room < -NEAR && is_new).then_some(terms)
}
