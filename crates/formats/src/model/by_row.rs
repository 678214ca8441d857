//! Puts each row's entries in the order of their columns, with those of one cell added up.

use rayon::prelude::*;

use super::builder::Entry;

const MIN_SHARED_ENTRIES: usize = 1 << 17;

/// Entries that shared their cell with an earlier one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeats {
    pub count: usize,
    /// The first such cell.
    pub row: u32,
    pub column: u32,
}

/// A counting sort. Its writes miss the cache, so each half of the rows of a large model has a thread.
fn sorted(entries: &[Entry], starts: &[usize]) -> Vec<Entry> {
    let place = |first_row: usize, starts: &[usize], part: &mut [Entry]| {
        let mut cursors: Vec<usize> = starts[..starts.len() - 1].iter().map(|start| start - starts[0]).collect();
        for &entry in entries {
            if let Some(cursor) = cursors.get_mut((entry.row as usize).wrapping_sub(first_row)) {
                part[*cursor] = entry;
                *cursor += 1;
            }
        }
    };
    if entries.len() < MIN_SHARED_ENTRIES {
        let mut all = vec![Entry::default(); entries.len()];
        place(0, starts, &mut all);
        return all;
    }
    let mut all: Vec<Entry> = rayon::iter::repeat_n(Entry::default(), entries.len()).collect();
    let middle = starts.partition_point(|&start| start < entries.len() / 2);
    let (low, high) = all.split_at_mut(starts[middle]);
    rayon::join(|| place(0, &starts[..=middle], low), || place(middle, &starts[middle..], high));
    all
}

/// Where each row starts, once the entries are sorted by row.
fn sort_by_row(rows: usize, entries: &mut Vec<Entry>) -> Vec<usize> {
    let mut starts = vec![0; rows + 1];
    entries.iter().for_each(|entry| starts[entry.row as usize + 1] += 1);
    (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
    if !entries.is_sorted_by_key(|entry| entry.row) {
        *entries = sorted(entries, &starts);
    }
    starts
}

/// Rows may stay interleaved, as they are in a file that goes column by column. `add` gives the sum of one cell.
pub(super) fn settle(rows: usize, entries: &mut Vec<Entry>, mut add: impl FnMut(&[Entry]) -> f64) -> Option<Repeats> {
    let mut least = vec![0; rows];
    if entries.iter().all(|entry| std::mem::replace(&mut least[entry.row as usize], entry.column + 1) <= entry.column) {
        return None;
    }
    for row in sort_by_row(rows, entries).windows(2) {
        entries[row[0]..row[1]].sort_by_key(|entry| entry.column);
    }
    let mut start = 0;
    let mut kept = 0;
    let mut repeats = None;
    while let Some(&Entry { row, column, mut value }) = entries.get(start) {
        let count = entries[start..].iter().take_while(|entry| (entry.row, entry.column) == (row, column)).count();
        if count > 1 {
            value = add(&entries[start..start + count]);
            repeats.get_or_insert(Repeats { count: 0, row, column }).count += count - 1;
        }
        entries[kept] = Entry { row, column, value };
        (start, kept) = (start + count, kept + 1);
    }
    entries.truncate(kept);
    repeats
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_sorted_stably_on_one_thread_and_on_two() {
        let mut random = fastrand::Rng::with_seed(7);
        for (rows, count) in [(5, 40), (1, MIN_SHARED_ENTRIES), (2, MIN_SHARED_ENTRIES), (1000, MIN_SHARED_ENTRIES)] {
            let mut entries: Vec<_> =
                (0..count as u32).map(|column| Entry { row: random.u32(..rows), column, value: 1.0 }).collect();
            let mut found = entries.clone();
            sort_by_row(rows as usize, &mut found);
            entries.sort_by_key(|entry| entry.row);
            assert!(found.iter().map(|entry| entry.column).eq(entries.iter().map(|entry| entry.column)), "{rows}");
        }
    }
}
