//! Which node comes next: the one with the least bound, from which a dive goes on for as long as it stays promising.

use std::{cmp::Ordering, collections::BinaryHeap};

/// A dive goes on within this share of the gap.
const DIVING_SHARE: f64 = 0.25;
/// One dive in so many goes down to a leaf, since that is where better points are.
const FULL_DIVE_INTERVAL: u64 = 24;

struct Waiting<T> {
    bound: f64,
    /// Of equal bounds, the higher goes first.
    rank: isize,
    item: T,
}

impl<T> Ord for Waiting<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.rank.cmp(&other.rank))
    }
}

impl<T> PartialOrd for Waiting<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Waiting<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Waiting<T> {}

pub(super) struct BestFirst<T>(BinaryHeap<Waiting<T>>);

impl<T> BestFirst<T> {
    pub fn new() -> Self {
        Self(BinaryHeap::new())
    }

    pub fn push(&mut self, item: T, bound: f64, rank: isize) {
        self.0.push(Waiting { bound, rank, item });
    }

    pub fn pop(&mut self) -> Option<T> {
        self.0.pop().map(|waiting| waiting.item)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

/// The objective up to which the dive with this number goes on, from the least bound.
pub(super) fn ceiling(number: u64, bound: f64, cutoff: f64) -> f64 {
    if number % FULL_DIVE_INTERVAL == 1 { f64::INFINITY } else { bound + DIVING_SHARE * (cutoff - bound) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_bound_comes_first_and_then_the_highest_rank() {
        let mut queue = BestFirst::new();
        [(2.0, 9), (1.0, 0), (1.0, 3), (-1.0, 0)]
            .into_iter()
            .enumerate()
            .for_each(|(item, (bound, rank))| queue.push(item, bound, rank));
        assert_eq!(std::iter::from_fn(|| queue.pop()).collect::<Vec<_>>(), [3, 2, 1, 0]);
        assert_eq!([1, 2].map(|number| ceiling(number, 10.0, 18.0)), [f64::INFINITY, 12.0]);
    }
}
