//! Gomory's mixed-integer cuts, and other roundings of the tableau's rows.

use super::{mixed_rounding, round::Round, substitution::with_plain_bounds};
use crate::{simplex::Status, watch::Limit};

const MAX_ROWS: usize = 400;
/// A longer row gets only Gomory's cut.
const MAX_TERMS: usize = 1500;

pub(super) fn separate(round: &mut Round<'_>) -> Result<(), Limit> {
    let (site, statuses) = (&round.site, round.program.simplex.statuses());
    let is_fractional =
        |&line: &usize| site.is_integral[line] && statuses[line] == Status::Basic && site.fraction(line) > 1e-3;
    let mut lines: Vec<usize> = (0..statuses.len()).filter(is_fractional).collect();
    lines.sort_by(|&a, &b| site.fraction(b).total_cmp(&site.fraction(a)));
    for line in lines.into_iter().take(MAX_ROWS) {
        if !round.has_time()? {
            break;
        }
        for (row, weight) in round.program.simplex.row_weights(line) {
            round.sums.add_row(round.program, row, weight);
        }
        let combination = round.sums.take(1e-10);
        if combination.len() <= MAX_TERMS {
            round.round_off(&combination);
        }
        let gomory = [1.0, -1.0].into_iter().filter_map(|sign| {
            mixed_rounding::cut(
                (round.program, &round.site),
                with_plain_bounds(&round.site, &combination, sign)?,
                &mut round.sums,
            )
        });
        let shortest = gomory.min_by_key(|cut| cut.terms.len());
        round.cuts.extend(shortest);
    }
    Ok(())
}
