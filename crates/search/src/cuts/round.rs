//! What a separator works with, and how any combination of rows becomes a cut.

use std::time::Instant;

use super::{
    covers::complement_cover,
    cut::Cut,
    mixed_rounding,
    probing::Prober,
    scaling::optimize,
    site::{Site, Sums},
    substitution::with_variable_bounds,
};
use crate::{
    program::Program,
    watch::{Limit, Watch},
};

/// It adds to the round's cuts.
pub(super) type Separator = fn(&mut Round<'_>) -> Result<(), Limit>;

pub(super) struct Round<'a> {
    pub program: &'a mut Program,
    pub prober: &'a mut Prober,
    pub site: Site,
    pub sums: Sums,
    pub cuts: Vec<Cut>,
    /// When the separator at work is to stop.
    pub deadline: Instant,
    pub watch: &'a Watch<'a>,
}

impl Round<'_> {
    pub fn has_time(&self) -> Result<bool, Limit> {
        self.watch.poll().map(|()| Instant::now() < self.deadline)
    }

    /// Adds the deepest rounding cut of a sum that is zero, or of its negative. False if there is none.
    pub fn round_off(&mut self, combination: &[(usize, f64)]) -> bool {
        let (at, mut best) = ((&*self.program, &self.site), None);
        for sign in [1.0, -1.0] {
            let Some(nearest) = with_variable_bounds(at, combination, sign, &mut self.sums) else { continue };
            for mut terms in [complement_cover(&self.site, &nearest), Some(nearest)].into_iter().flatten() {
                if let Some(depth) = optimize(&self.site, &mut terms)
                    .filter(|&depth| best.as_ref().is_none_or(|&(most, _)| depth > most))
                {
                    best = Some((depth, terms));
                }
            }
        }
        let count = self.cuts.len();
        self.cuts.extend(best.and_then(|(_, terms)| mixed_rounding::cut(at, terms, &mut self.sums)));
        self.cuts.len() > count
    }
}
