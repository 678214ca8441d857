//! Gomory's mixed-integer cuts, and other roundings of the tableau's rows.

use super::round::{Round, round_each};
use crate::{simplex::Status, watch::Limit};

const MAX_ROWS: usize = 400;
/// A longer row gets only Gomory's cut.
const MAX_TERMS: usize = 1500;

pub(super) fn separate(round: &mut Round<'_>) -> Result<(), Limit> {
    let site = &round.site;
    let statuses = round.program.simplex.statuses();
    let is_fractional =
        |&line: &usize| site.is_integral[line] && statuses[line] == Status::Basic && site.fraction(line) > 1e-3;
    let mut lines: Vec<usize> = (0..statuses.len()).filter(is_fractional).collect();
    lines.sort_by(|&a, &b| site.fraction(b).total_cmp(&site.fraction(a)));
    let rows = &round.program.rows;
    let simplex = &mut round.program.simplex;
    let weights = lines.into_iter().take(MAX_ROWS).map(|line| simplex.row_weights(line));
    let cuts = round_each((rows, site), (round.deadline, round.watch), weights, |rounder, weights| {
        weights.into_iter().for_each(|(row, weight)| rounder.add_row(row, weight));
        let combination = rounder.sums.take(1e-10);
        if combination.len() <= MAX_TERMS {
            rounder.round_off(&combination);
        }
        rounder.round_plainly(&combination);
    })?;
    round.cuts.extend(cuts);
    Ok(())
}
