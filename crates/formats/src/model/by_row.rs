//! A model's entries in the order of their rows and columns, with those of one cell added up.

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

/// The entries by row.
pub(super) struct ByRow {
    starts: Vec<usize>,
    entries: Vec<Entry>,
    pub repeats: Option<Repeats>,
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

impl ByRow {
    pub fn new(count: usize, mut entries: Vec<Entry>) -> Self {
        let mut starts = vec![0; count + 1];
        entries.iter().for_each(|entry| starts[entry.row as usize + 1] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        if !entries.is_sorted_by_key(|entry| entry.row) {
            entries = sorted(&entries, &starts);
        }
        Self { starts, entries, repeats: None }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// A row's nonzero terms by column. `add` gives the sum of the entries of one cell.
    pub fn terms(&mut self, row: u32, mut add: impl FnMut(&[Entry]) -> f64) -> &[Entry] {
        let terms = &mut self.entries[self.starts[row as usize]..self.starts[row as usize + 1]];
        if terms.is_sorted_by(|a, b| a.column < b.column && a.value != 0.0 && b.value != 0.0)
            && terms.first().is_none_or(|first| first.value != 0.0)
        {
            return terms;
        }
        terms.sort_by_key(|entry| entry.column);
        let (mut start, mut kept) = (0, 0);
        while let Some(&first) = terms.get(start) {
            let count = terms[start..].iter().take_while(|entry| entry.column == first.column).count();
            let mut value = first.value;
            if count > 1 {
                value = add(&terms[start..start + count]);
                self.repeats.get_or_insert(Repeats { count: 0, row, column: first.column }).count += count - 1;
            }
            terms[kept] = Entry { value, ..first };
            kept += usize::from(value != 0.0);
            start += count;
        }
        &terms[..kept]
    }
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
            let found = ByRow::new(rows as usize, entries.clone()).entries;
            entries.sort_by_key(|entry| entry.row);
            assert!(found.iter().map(|entry| entry.column).eq(entries.iter().map(|entry| entry.column)), "{rows}");
        }
    }
}
