//! Cuts from single rows, and from chains of rows in which continuous variables between their bounds cancel.

use super::{
    round::{Round, round_each},
    rounder::Rounder,
    site::NEAR,
};
use crate::watch::Limit;

const MAX_CHAIN: usize = 8;
const MAX_TERMS: usize = 1000;

pub(super) fn separate(round: &mut Round<'_>) -> Result<(), Limit> {
    let mut is_bound = vec![false; round.program.rows.lines()];
    round.site.variable_bounds.iter().flatten().flatten().for_each(|bound| is_bound[bound.row] = true);
    // The start changes from round to round, in case the time runs out.
    let first = round.program.simplex.iterations as usize;
    let site = &round.site;
    let starts = (0..is_bound.len()).map(|count| (first + count) % is_bound.len()).filter_map(|row| {
        let is_tight = site.distance(site.width + row) <= NEAR;
        let is_cut = row >= site.model_rows;
        (!is_bound[row] && (is_tight || !is_cut)).then_some((row, if is_tight && !is_cut { MAX_CHAIN } else { 1 }))
    });
    let work = |rounder: &mut Rounder<'_>, (row, length)| follow(rounder, row, length, &is_bound);
    let cuts = round_each((&round.program.rows, site), (round.deadline, round.watch), starts, work)?;
    round.cuts.extend(cuts);
    Ok(())
}

fn follow(rounder: &mut Rounder<'_>, start: usize, length: usize, is_bound: &[bool]) {
    let mut chain = Vec::new();
    let mut used = Vec::new();
    let mut next = Some((start, 1.0));
    while let Some((row, weight)) = next {
        chain.iter().for_each(|&(line, value)| rounder.sums.add(line, value));
        rounder.add_row(row, weight);
        chain = rounder.sums.take(1e-10);
        used.push(row);
        rounder.round_off(&chain);
        next = (used.len() < length && chain.len() < MAX_TERMS)
            .then(|| next_link(rounder, &chain, &used, is_bound))
            .flatten();
    }
}

/// The row, with its weight, that cancels the variable which is furthest from its bounds. Tight and short rows are best.
fn next_link(rounder: &Rounder<'_>, chain: &[(usize, f64)], used: &[usize], is_bound: &[bool]) -> Option<(usize, f64)> {
    let site = rounder.site;
    let width = rounder.site.width;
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
        let rank = |&(row, entry): &(usize, f64)| slack(row, entry) * (10 + rounder.rows.line(row).len()) as f64;
        usable.min_by(|a, b| rank(a).total_cmp(&rank(b))).map(|(row, entry)| (row, -value / entry))
    })
}
