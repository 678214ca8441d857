//! Solvers leave noise in the entries of a dual or a ray that should be zero. A proof is sought without it.

use crate::arithmetic::exact::{Allowance, Exact, Range};
use crate::context::Context;

/// Entries up to these fractions of the largest are taken for noise, one fraction after the other.
const CUTS: [f64; 3] = [0.0, 1e-12, 1e-6];

pub(super) fn norm_of(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |norm, value| value.abs().max(norm))
}

/// Zeroes each entry that lies outside its range of signs, or is at most `cut` times the largest.
pub(super) fn clean(
    cx: &Context<'_>,
    values: &[f64],
    cut: f64,
    signs: impl Fn(usize) -> Range + Sync + Send,
) -> Vec<f64> {
    let noise = Allowance::absolute(Exact::from(norm_of(values)) * cut);
    cx.tabulate(values.len(), |index| {
        let value = values[index];
        let is_signal = cut == 0.0 || Range::ZERO.judge_value(value, &noise).violated;
        if signs(index).contains(value) && is_signal { value } else { 0.0 }
    })
}

/// The cuts to try on these values, without those that cannot differ from the cut at zero.
pub(super) fn cuts(values: &[f64]) -> impl Iterator<Item = f64> {
    let has_entry_near = |limit: f64| values.iter().any(|&value| value != 0.0 && value.abs() <= 2.0 * limit);
    CUTS.into_iter().filter(move |&cut| cut == 0.0 || has_entry_near(norm_of(values) * cut))
}
