//! Rows or columns by their number of entries, in doubly linked lists.

const NONE: u32 = u32::MAX;

pub(crate) struct Queue {
    heads: Vec<u32>,
    next: Vec<u32>,
    previous: Vec<u32>,
    /// `NONE` for a line that has left.
    counts: Vec<u32>,
}

impl Queue {
    /// `most` is above every count that there will be.
    pub fn new(counts: impl ExactSizeIterator<Item = usize>, most: usize) -> Self {
        let unlinked = vec![NONE; counts.len()];
        let mut queue =
            Self { heads: vec![NONE; most], next: unlinked.clone(), previous: unlinked.clone(), counts: unlinked };
        counts.enumerate().for_each(|(line, count)| queue.set(line, count));
        queue
    }

    #[inline]
    pub fn contains(&self, line: usize) -> bool {
        self.counts[line] != NONE
    }

    #[inline]
    pub fn count(&self, line: usize) -> usize {
        self.counts[line] as usize
    }

    #[inline]
    pub fn remove(&mut self, line: usize) {
        let count = std::mem::replace(&mut self.counts[line], NONE);
        if count == NONE {
            return;
        }
        let previous = self.previous[line];
        let next = self.next[line];
        *if previous == NONE { &mut self.heads[count as usize] } else { &mut self.next[previous as usize] } = next;
        if next != NONE {
            self.previous[next as usize] = previous;
        }
    }

    #[inline]
    pub fn set(&mut self, line: usize, count: usize) {
        self.remove(line);
        let head = std::mem::replace(&mut self.heads[count], line as u32);
        (self.next[line], self.previous[line], self.counts[line]) = (head, NONE, count as u32);
        if head != NONE {
            self.previous[head as usize] = line as u32;
        }
    }

    pub fn with_count(&self, count: usize) -> impl Iterator<Item = usize> {
        let linked = |line: u32| (line != NONE).then_some(line as usize);
        std::iter::successors(self.heads.get(count).copied().and_then(linked), move |&line| linked(self.next[line]))
    }

    /// A line with the fewest entries.
    pub fn shortest(&self) -> Option<usize> {
        (0..self.heads.len()).find_map(|count| self.with_count(count).next())
    }

    pub fn members(&self) -> Vec<usize> {
        (0..self.counts.len()).filter(|&line| self.contains(line)).collect()
    }
}
