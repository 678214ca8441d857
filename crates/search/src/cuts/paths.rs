//! Cuts from single rows, and from chains of rows in which continuous variables between their bounds cancel.

use super::{round::Round, site::NEAR};
use crate::watch::Limit;

const MAX_CHAIN: usize = 8;
const MAX_TERMS: usize = 1000;

pub(super) fn separate(round: &mut Round<'_>) -> Result<(), Limit> {
    let mut is_bound = vec![false; round.program.rows.lines()];
    round.site.variable_bounds.iter().flatten().flatten().for_each(|bound| is_bound[bound.row] = true);
    // The start changes from round to round, in case the time runs out.
    let first = round.program.simplex.iterations as usize;
    for row in (0..is_bound.len()).map(|count| (first + count) % is_bound.len()) {
        let is_tight = round.site.distance(round.program.width + row) <= NEAR;
        if is_bound[row] || (row >= round.site.model_rows && !is_tight) {
            continue;
        }
        if !round.has_time()? {
            break;
        }
        follow(round, row, if is_tight && row < round.site.model_rows { MAX_CHAIN } else { 1 }, &is_bound);
    }
    Ok(())
}

fn follow(round: &mut Round<'_>, start: usize, length: usize, is_bound: &[bool]) {
    let (mut chain, mut used, mut next) = (Vec::new(), Vec::new(), Some((start, 1.0)));
    while let Some((row, weight)) = next {
        chain.iter().for_each(|&(line, value)| round.sums.add(line, value));
        round.sums.add_row(round.program, row, weight);
        chain = round.sums.take(1e-10);
        used.push(row);
        round.round_off(&chain);
        next = (used.len() < length && chain.len() < MAX_TERMS)
            .then(|| next_link(round, &chain, &used, is_bound))
            .flatten();
    }
}

/// The row, with its weight, that cancels the variable which is furthest from its bounds. Tight and short rows are best.
fn next_link(round: &Round<'_>, chain: &[(usize, f64)], used: &[usize], is_bound: &[bool]) -> Option<(usize, f64)> {
    let (site, width) = (&round.site, round.program.width);
    let mut inner: Vec<_> = chain
        .iter()
        .filter(|&&(line, _)| line < width && !site.is_integral[line])
        .map(|&(j, value)| (j, value, site.distance(j)))
        .collect();
    inner.retain(|&(.., distance)| distance > NEAR);
    inner.sort_by(|a, b| (b.2 * b.1.abs()).total_cmp(&(a.2 * a.1.abs())));
    inner.into_iter().find_map(|(j, value, distance)| {
        let slack = |row: usize, entry: f64| (site.distance(width + row) / entry.abs()).max(NEAR);
        let usable = site.columns.line(j).iter().filter(|&(row, entry)| {
            row < site.model_rows
                && !is_bound[row]
                && !used.contains(&row)
                && slack(row, entry) < 0.5 * distance
                && (1e-4..1e4).contains(&(value / entry).abs())
        });
        let rank = |&(row, entry): &(usize, f64)| slack(row, entry) * (10 + round.program.rows.line(row).len()) as f64;
        usable.min_by(|a, b| rank(a).total_cmp(&rank(b))).map(|(row, entry)| (row, -value / entry))
    })
}
