//! Reduced-cost fixing: an integer cannot move so far from its bound that the cost passes the cutoff.

use crate::{
    domain::{Cause, Domain, Tightening},
    program::side_of,
    simplex::{Simplex, Status},
    trail::Pinning,
};

/// A pin costs the checker as much as a leaf, and each of its variables as much as the pin is long.
const VARIABLES_PER_PIN: usize = 64;
/// Below the root, pins must fix this share of the integers that are left.
const LEAST_SHARE: f64 = 0.05;

/// `room` is how far the objective is below the cutoff.
pub(super) fn pin(
    simplex: &Simplex,
    domain: &Domain,
    integers: &[usize],
    room: f64,
    is_root: bool,
) -> (Vec<Pinning>, Vec<Tightening>) {
    let mut fixed = Vec::new();
    let mut narrowed = Vec::new();
    let mut free = 0;
    for &j in integers {
        let [lower, upper] = domain.bounds(j);
        let is_upper = simplex.statuses()[j] == Status::Upper;
        free += usize::from(lower < upper);
        let (rate, start) = if is_upper { (-simplex.reduced_cost(j), upper) } else { (simplex.reduced_cost(j), lower) };
        if lower < upper && rate > 1e-6 && simplex.value(j) == start {
            match (room / rate).floor() {
                0.0 => fixed.push((j, is_upper, start, rate)),
                steps if is_root && steps < (0.5 * (upper - lower)).min(1e6) => {
                    narrowed.push((j, is_upper, start, rate))
                }
                _ => {}
            }
        }
    }
    if !is_root && (fixed.len() as f64) < LEAST_SHARE * free as f64 {
        return Default::default();
    }
    let mut pinnings = Vec::new();
    let mut pinned = Vec::new();
    for group in fixed.chunks(VARIABLES_PER_PIN).chain(narrowed.chunks(1).take(VARIABLES_PER_PIN)) {
        let rate = group.iter().map(|&(.., rate)| rate).fold(f64::INFINITY, f64::min);
        let steps = (room / rate).floor();
        let cause = Cause::Pin(pinnings.len() as u32);
        let mut pinning = Pinning { variables: Vec::new(), side: steps, rate };
        for &(j, is_upper, start, _) in group {
            let sign = if is_upper { -1.0 } else { 1.0 };
            pinning.variables.push((j as u32, is_upper));
            pinning.side += sign * start;
            pinned.push(Tightening { side: side_of(j, !is_upper), value: start + sign * steps, cause, binds: true });
        }
        pinnings.push(pinning);
    }
    (pinnings, pinned)
}
