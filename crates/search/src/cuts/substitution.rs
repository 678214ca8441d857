//! Writes a combination of lines in their distances from bounds, the first step of Marchand and Wolsey's procedure.
//!
//! Rounding drops each continuous distance whose coefficient is positive, so of two equally near bounds the one that
//! gives a positive coefficient is taken, and then a variable bound rather than a plain one.

use optverify_sparse::Sparse;

use super::{
    cut::Term,
    site::{NEAR, Site, Sums},
};

const NEGLIGIBLE: f64 = 1e-11;

impl Term {
    /// From the line's own coefficient. None if it has no such bound.
    pub fn new(site: &Site, line: usize, coefficient: f64, is_upper: bool) -> Option<Self> {
        let (lower, upper) = site.bounds[line];
        let (direction, bound) = if is_upper { (-1.0, upper) } else { (1.0, lower) };
        let is_fixed = lower == upper;
        bound.is_finite().then(|| Self {
            line,
            direction,
            bound,
            coefficient: direction * coefficient,
            distance: site.distances(line)[usize::from(is_upper)],
            is_integral: site.is_integral[line] && !is_fixed && bound == (bound as i64) as f64,
            is_fixed,
        })
    }

    /// From its other bound.
    pub fn complemented(&self, site: &Site) -> Option<Self> {
        Self::new(site, self.line, self.direction * self.coefficient, self.direction > 0.0)
            .filter(|term| term.is_integral)
    }
}

/// Whether the upper of two bounds at these distances is the one to take.
fn takes_upper([below, above]: [f64; 2], coefficient: f64) -> bool {
    if coefficient > 0.0 { above + NEAR < below } else { above <= below + NEAR }
}

/// With plain bounds alone. None if a line has no bound.
pub(super) fn with_plain_bounds(site: &Site, combination: &[(usize, f64)], sign: f64) -> Option<Vec<Term>> {
    let term = |&(line, value): &(usize, f64)| {
        Term::new(site, line, sign * value, takes_upper(site.distances(line), sign * value))
    };
    combination.iter().map(term).collect()
}

/// A variable bound is taken by adding its row, whose slack then stands for the variable.
pub(super) fn with_variable_bounds(
    (rows, site): (&Sparse, &Site),
    combination: &[(usize, f64)],
    sign: f64,
    sums: &mut Sums,
) -> Option<Vec<Term>> {
    let mut terms = Vec::with_capacity(combination.len() + 8);
    for &(line, value) in combination {
        let value = sign * value;
        let Some(bounds) = site.variable_bounds.get(line).filter(|bounds| bounds.iter().any(Option::is_some)) else {
            sums.add(line, value);
            continue;
        };
        let plain = site.distances(line);
        let nearest = [0, 1].map(|end| bounds[end].map_or(plain[end], |bound| bound.distance.min(plain[end])));
        let is_upper = takes_upper(nearest, value);
        let margin = if is_upper == (value < 0.0) { NEAR } else { -NEAR };
        match bounds[usize::from(is_upper)].filter(|bound| bound.distance < plain[usize::from(is_upper)] + margin) {
            Some(bound) => {
                let weight = -value / bound.entry;
                let others = rows.line(bound.row).iter();
                others.filter(|&(j, _)| j != line).for_each(|(j, entry)| sums.add(j, weight * entry));
                sums.add(site.width + bound.row, -weight);
            }
            None => terms.push(Term::new(site, line, value, is_upper)),
        }
    }
    let rest = with_plain_bounds(site, &sums.take(NEGLIGIBLE), 1.0)?;
    terms.into_iter().chain(rest.into_iter().map(Some)).collect()
}
