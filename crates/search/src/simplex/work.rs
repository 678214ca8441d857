//! A sparse work vector, and triangular solves that cost as much as their result has entries (Hall and McKinnon).

use optverify_sparse::Sparse;

/// Entries up to this magnitude are dropped.
pub(super) const TINY: f64 = 1e-14;
/// Where more than this share of a result is expected to be filled, visiting every place is the cheaper way.
const DENSE_SHARE: f64 = 0.15;
const MARKS: usize = u64::BITS as usize;

#[derive(Clone, Debug, Default)]
pub(super) struct Work {
    /// Zero at each place that `indices` lacks.
    pub values: Vec<f64>,
    /// After a solve, each once. Before one, they may repeat.
    pub indices: Vec<u32>,
    /// A bit for each place that a solve has yet to visit. It stands in for a depth-first search.
    marks: Vec<u64>,
    /// A running mean of how many entries its results have.
    expected: f64,
}

/// The first word from `start` on that is not zero.
fn next_marked(marks: &[u64], mut start: usize) -> Option<usize> {
    while marks.get(start..start + 8).is_some_and(|words| words.iter().fold(0, |all, word| all | word) == 0) {
        start += 8;
    }
    (start..marks.len().min(start + 8)).find(|&word| marks[word] != 0)
}

/// The last word before `end` that is not zero.
fn previous_marked(marks: &[u64], mut end: usize) -> Option<usize> {
    while end >= 8 && marks[end - 8..end].iter().fold(0, |all, word| all | word) == 0 {
        end -= 8;
    }
    (end.saturating_sub(8)..end).rfind(|&word| marks[word] != 0)
}

impl Work {
    pub fn new(size: usize) -> Self {
        Self { values: vec![0.0; size], indices: Vec::new(), marks: vec![0; size.div_ceil(MARKS)], expected: 0.0 }
    }

    pub fn clear(&mut self) {
        if self.indices.len() > self.values.len() / 4 {
            self.values.fill(0.0);
        } else {
            self.indices.iter().for_each(|&index| self.values[index as usize] = 0.0);
        }
        self.indices.clear();
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        if self.values[index] == 0.0 {
            self.indices.push(index as u32);
        }
        self.values[index] += value;
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.indices.iter().map(|&index| (index as usize, self.values[index as usize]))
    }

    /// Tells it that it holds a result.
    pub fn note_density(&mut self) {
        self.expected += 0.1 * (self.indices.len() as f64 - self.expected);
    }

    /// Visits the places that have lines, rising or falling. Each value is divided by its pivot, and that multiple of
    /// its line is taken from the places yet to come. Places beyond the lines keep their values, but are not listed.
    #[inline(always)]
    pub fn solve<const RISES: bool>(&mut self, lines: &Sparse, divided: impl Fn(usize, f64) -> f64) {
        let size = lines.lines();
        if self.expected.max(self.indices.len() as f64) > DENSE_SHARE * size as f64 {
            self.indices.clear();
            for count in 0..size {
                let place = if RISES { count } else { size - 1 - count };
                if self.values[place] != 0.0 {
                    self.visit::<false>(place, lines, &divided);
                }
            }
            return;
        }
        for index in self.indices.drain(..).map(|index| index as usize).filter(|&index| index < size) {
            self.marks[index / MARKS] |= 1 << (index % MARKS);
        }
        let mut next = if RISES { next_marked(&self.marks, 0) } else { previous_marked(&self.marks, self.marks.len()) };
        while let Some(word) = next {
            while self.marks[word] != 0 {
                let bit = if RISES { self.marks[word].trailing_zeros() } else { self.marks[word].ilog2() };
                self.marks[word] ^= 1 << bit;
                self.visit::<true>(word * MARKS + bit as usize, lines, &divided);
            }
            next = if RISES { next_marked(&self.marks, word + 1) } else { previous_marked(&self.marks, word) };
        }
    }

    #[inline(always)]
    fn visit<const IS_MARKED: bool>(&mut self, place: usize, lines: &Sparse, divided: impl Fn(usize, f64) -> f64) {
        let values = &mut self.values[..];
        let marks = &mut self.marks[..];
        let value = divided(place, values[place]);
        if !(value.abs() > TINY) {
            values[place] = 0.0;
            return;
        }
        values[place] = value;
        self.indices.push(place as u32);
        for (index, entry) in lines.line(place).iter() {
            values[index] -= entry * value;
            if IS_MARKED {
                marks[index / MARKS] |= 1 << (index % MARKS);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sparse_and_dense_solves_agree_in_both_directions() {
        let (size, mut chain) = (3000, Sparse::default());
        (0..size).for_each(|k| chain.push_line((k + 700 < size).then_some((k + 700, -2.0))));
        for expected in [0.0, 3000.0] {
            let mut work = Work { expected, ..Work::new(size) };
            work.add(5, 1.0);
            work.solve::<true>(&chain, |_, value| value);
            assert_eq!(
                work.entries().collect::<Vec<_>>(),
                [(5, 1.0), (705, 2.0), (1405, 4.0), (2105, 8.0), (2805, 16.0)]
            );
            work.clear();
            work.add(1499, 4.0);
            work.solve::<false>(&chain.transposed(size), |_, value| value / 4.0);
            assert_eq!(work.entries().collect::<Vec<_>>(), [(1499, 1.0), (799, 0.5), (99, 0.25)]);
        }
    }
}
