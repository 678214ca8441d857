//! Turns combinations of rows into cuts. It needs floating point alone, so each thread can have one.

use optverify_sparse::Sparse;

use super::{
    covers::complement_cover,
    cut::{Cut, Term},
    mixed_rounding,
    scaling::optimize,
    site::{Site, Sums},
    substitution::{with_plain_bounds, with_variable_bounds},
};

pub(super) struct Rounder<'a> {
    pub rows: &'a Sparse,
    pub site: &'a Site,
    pub sums: Sums,
    /// Each with the terms that it is the rounding of.
    pub cuts: Vec<Cut<Vec<Term>>>,
}

impl<'a> Rounder<'a> {
    pub fn new(rows: &'a Sparse, site: &'a Site) -> Self {
        Self { rows, site, sums: Sums::new(site.values.len()), cuts: Vec::new() }
    }

    /// Adds to the sums a multiple of a row's `terms - line`, which is zero.
    pub fn add_row(&mut self, row: usize, weight: f64) {
        self.rows.line(row).iter().for_each(|(j, value)| self.sums.add(j, weight * value));
        self.sums.add(self.site.width + row, -weight);
    }

    /// Adds the deepest rounding cut of a sum that is zero, or of its negative, if there is one.
    pub fn round_off(&mut self, combination: &[(usize, f64)]) {
        let at = (self.rows, self.site);
        let mut best = None;
        for sign in [1.0, -1.0] {
            let Some(nearest) = with_variable_bounds(at, combination, sign, &mut self.sums) else { continue };
            for mut terms in [complement_cover(self.site, &nearest), Some(nearest)].into_iter().flatten() {
                if let Some(depth) =
                    optimize(self.site, &mut terms).filter(|&depth| best.as_ref().is_none_or(|&(most, _)| depth > most))
                {
                    best = Some((depth, terms));
                }
            }
        }
        self.cuts.extend(best.and_then(|(_, terms)| mixed_rounding::cut(at, terms, &mut self.sums)));
    }

    /// Adds the shorter of Gomory's cuts of the sum and of its negative, which round it as it stands.
    pub fn round_plainly(&mut self, combination: &[(usize, f64)]) {
        let cuts = [1.0, -1.0].into_iter().filter_map(|sign| {
            let terms = with_plain_bounds(self.site, combination, sign)?;
            mixed_rounding::cut((self.rows, self.site), terms, &mut self.sums)
        });
        let shortest = cuts.min_by_key(|cut| cut.terms.len());
        self.cuts.extend(shortest);
    }
}
