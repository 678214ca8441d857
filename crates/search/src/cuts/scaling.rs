//! Marchand and Wolsey's search for the divisor, and for the integers to complement, that give the deepest rounding cut.

use super::{
    cut::{LEAST_DEPTH, Term},
    mixed_rounding::{Rounding, right_side},
    site::{NEAR, Site},
};

const MAX_DIVISORS: usize = 10;
const MAX_COMPLEMENTS: usize = 10;

/// A sum as the depth of its cut sees it: the integral terms, and two figures for the continuous ones that are kept.
struct Knapsack<'a> {
    site: &'a Site,
    integers: &'a mut [Term],
    side: f64,
    kept_value: f64,
    kept_square: f64,
}

impl Knapsack<'_> {
    /// In the space of the distances.
    fn depth(&self, divisor: f64) -> f64 {
        let scale = 1.0 / divisor;
        let Some(rounding) = Rounding::new(self.side * scale) else { return 0.0 };
        let factor = scale * rounding.steepness;
        let mut value = factor * self.kept_value;
        let mut square = factor * factor * self.kept_square + 1e-12;
        for term in self.integers.iter() {
            let coefficient = rounding.of_integer(term.coefficient * scale);
            value += coefficient * term.distance;
            square += coefficient * coefficient * self.site.squares[term.line];
        }
        (value - rounding.floor) / square.sqrt()
    }

    /// The greatest depth, and its divisor. Of equal ones the first wins.
    fn best_of(&self, divisors: impl IntoIterator<Item = f64>) -> (f64, f64) {
        let depths = divisors.into_iter().map(|divisor| (self.depth(divisor), divisor));
        depths.fold((0.0, 1.0), |best, next| if next.0 > best.0 * (1.0 + 1e-9) { next } else { best })
    }

    /// False, with no change, if it has no other bound.
    fn complement(&mut self, place: usize) -> bool {
        let term = self.integers[place];
        let Some(other) = term.complemented(self.site) else { return false };
        self.side -= term.coefficient * (other.bound - term.bound).abs();
        self.integers[place] = other;
        true
    }
}

/// Scales and complements the terms, and gives the depth that their cut then has. None if it has none.
pub(super) fn optimize(site: &Site, terms: &mut [Term]) -> Option<f64> {
    terms.sort_by_key(|term| !term.is_integral);
    let side = right_side(terms);
    let count = terms.partition_point(|term| term.is_integral);
    let (integers, others) = terms.split_at_mut(count);
    let kept = others.iter().filter(|term| !term.is_fixed && term.coefficient < 0.0);
    let kept_value = kept.clone().map(|term| term.coefficient * term.distance).sum();
    let kept_square = kept.map(|term| term.coefficient.powi(2) * site.squares[term.line]).sum();
    let inner: Vec<usize> = (0..count).filter(|&place| integers[place].distance > NEAR).collect();
    let mut divisors: Vec<f64> = Vec::new();
    for size in inner.iter().map(|&place| integers[place].coefficient.abs()).filter(|&size| size > NEAR) {
        if divisors.len() < MAX_DIVISORS && divisors.iter().all(|other| (size - other).abs() > 1e-9 * size) {
            divisors.push(size);
        }
    }
    if divisors.is_empty() {
        return None;
    }
    let largest = integers.iter().map(|term| term.coefficient.abs()).fold(0.0, f64::max);
    divisors.extend([largest, largest + 1.0, 1.0]);

    let mut knapsack = Knapsack { site, integers, side, kept_value, kept_square };
    let (depth, divisor) = knapsack.best_of(divisors);
    if !(depth > 0.0) {
        return None;
    }
    let (mut depth, divisor) = knapsack.best_of([1.0, 0.5, 0.25, 0.125].map(|share| share * divisor));
    for place in inner.into_iter().take(MAX_COMPLEMENTS) {
        if knapsack.complement(place) {
            match knapsack.depth(divisor) {
                deeper if deeper > depth * (1.0 + 1e-6) => depth = deeper,
                _ => drop(knapsack.complement(place)),
            }
        }
    }
    terms.iter_mut().for_each(|term| term.coefficient /= divisor);
    (depth > LEAST_DEPTH).then_some(depth)
}
