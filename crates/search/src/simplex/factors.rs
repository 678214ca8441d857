//! A basis's factors under Forrest and Tomlin's update, and the two solves with them.
//!
//! A basic line has a *slot*: its place in the order of `U`. An update retires the leaving line's slot and adds one at
//! the end. Nothing is erased: what lands in a retired slot is dropped, so updates can be taken back.

use optverify_sparse::{Meter, Sparse, Stopped};

use super::{
    decomposition::{Decomposition, Wish},
    matrix::Matrix,
    work::{TINY, Work},
};

const LEAST_UPDATES: usize = 15;

/// What one update has done to `U`.
#[derive(Clone, Copy, Debug)]
struct Update {
    retired: usize,
    inverse: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Factors {
    /// Its `upper` and `inverses` grow by each update's column.
    base: Decomposition,
    lower_rows: Sparse,
    upper_rows: Sparse,
    updates: Vec<Update>,
    /// For each update, the multiples of other rows that clear the retired row of `U`.
    etas: Sparse,
    /// The last entering column and leaving row, halfway through their solves.
    spike: Vec<(usize, f64)>,
    half_row: Vec<(usize, f64)>,
    /// Roughly in nanoseconds: what new factors would cost, and what the updates have added to the solves so far.
    cost: usize,
    overhead: usize,
}

/// There are this many slots, retired ones included.
pub(super) fn capacity(height: usize) -> usize {
    height + (100 + height / 10).min(2500)
}

impl Factors {
    pub fn new(matrix: &Matrix, wish: Wish<'_>, meter: &mut dyn Meter) -> Result<Self, Stopped> {
        let base = Decomposition::new(matrix, wish, meter)?;
        let entries = base.lower.nonzeros() + base.upper.nonzeros();
        let squares: usize = (0..matrix.height).map(|slot| base.lower.line(slot).len().pow(2)).sum();
        let cost = 30 * (matrix.height + entries) + 400 * base.nucleus + squares.min(100 * entries);
        Ok(Self {
            lower_rows: base.lower.transposed(matrix.height),
            upper_rows: base.upper.transposed(matrix.height),
            base,
            cost: cost + 8 * matrix.width + 2 * matrix.rows.nonzeros(),
            ..Self::default()
        })
    }

    /// The basic lines by slot, before any update.
    pub fn first_lines(&self) -> &[u32] {
        &self.base.lines
    }

    /// Vectors over the rows are in the order of these first slots.
    #[inline(always)]
    pub fn slot_of_row(&self, row: usize) -> usize {
        self.base.slots[row] as usize
    }

    #[inline(always)]
    pub fn row_of_slot(&self, slot: usize) -> usize {
        self.base.rows[slot] as usize
    }

    pub fn nucleus(&self) -> usize {
        self.base.nucleus
    }

    fn height(&self) -> usize {
        self.base.rows.len()
    }

    fn solve_lower(&self, work: &mut Work) {
        if self.base.lower.nonzeros() > 0 {
            work.solve::<true>(&self.base.lower, |_, value| value);
        }
        for (k, update) in self.updates.iter().enumerate() {
            let value = std::mem::take(&mut work.values[update.retired]) + self.etas.line(k).times(&work.values);
            if value.abs() > TINY {
                work.add(self.height() + k, value);
            }
        }
    }

    fn solve_upper(&self, work: &mut Work) {
        let inverses = &self.base.inverses[..];
        work.solve::<false>(&self.base.upper, |slot, value| value * inverses[slot]);
        work.note_density();
    }

    /// FTRAN: from a vector over the rows to `B^-1` of it, by slot.
    pub fn solve(&self, work: &mut Work) {
        self.solve_lower(work);
        self.solve_upper(work);
    }

    /// The same for the column that enters next, in which each row is listed once.
    pub fn solve_entering(&mut self, work: &mut Work) {
        self.solve_lower(work);
        self.spike.clear();
        self.spike.extend(work.entries().filter(|&(_, value)| value != 0.0));
        self.solve_upper(work);
    }

    fn solve_upper_transposed(&self, work: &mut Work) {
        let inverses = &self.base.inverses[..];
        work.solve::<true>(&self.upper_rows, |slot, value| value * inverses[slot]);
        for (slot, inverse) in inverses.iter().enumerate().skip(self.height()) {
            let value =
                (std::mem::take(&mut work.values[slot]) - self.base.upper.line(slot).times(&work.values)) * inverse;
            if value.abs() > TINY {
                work.add(slot, value);
            }
        }
    }

    fn solve_lower_transposed(&self, work: &mut Work) {
        for (k, update) in self.updates.iter().enumerate().rev() {
            let value = std::mem::take(&mut work.values[self.height() + k]);
            if value != 0.0 {
                work.add(update.retired, value);
                self.etas.line(k).iter().for_each(|(slot, multiple)| work.add(slot, multiple * value));
            }
        }
        work.solve::<false>(&self.lower_rows, |_, value| value);
        work.note_density();
    }

    /// BTRAN: from a vector by slot to `B^-T` of it, over the rows.
    pub fn solve_transposed(&self, work: &mut Work) {
        self.solve_upper_transposed(work);
        self.solve_lower_transposed(work);
    }

    /// Sets `work` to the row of the inverse for the slot that leaves next.
    pub fn solve_leaving(&mut self, slot: usize, work: &mut Work) {
        work.clear();
        work.add(slot, 1.0);
        self.solve_upper_transposed(work);
        self.half_row.clear();
        self.half_row.extend(work.entries());
        self.solve_lower_transposed(work);
    }

    /// Exchanges the last leaving slot for the last entering column, which have this pivot. The new slot is the last.
    pub fn update(&mut self, retired: usize, pivot: f64) {
        let inverse = std::mem::take(&mut self.base.inverses[retired]);
        let is_other = |&(slot, _): &(usize, f64)| slot != retired;
        self.etas
            .push_line(self.half_row.iter().copied().filter(is_other).map(|(slot, value)| (slot, value / inverse)));
        self.base.upper.push_line(self.spike.iter().copied().filter(is_other));
        self.base.inverses.push(inverse / pivot);
        self.updates.push(Update { retired, inverse });
        let spikes = self.base.upper.nonzeros() - self.upper_rows.nonzeros();
        self.overhead += 12 * self.updates.len() + 3 * self.etas.nonzeros() + 2 * spikes;
    }

    pub fn updates(&self) -> usize {
        self.updates.len()
    }

    /// Takes back all updates but this many.
    pub fn truncate(&mut self, count: usize) {
        for update in self.updates.drain(count..).rev() {
            self.base.inverses[update.retired] = update.inverse;
        }
        self.etas.truncate(count);
        self.base.upper.truncate(self.height() + count);
        self.base.inverses.truncate(self.height() + count);
    }

    /// How many more updates there are slots for.
    pub fn room(&self) -> usize {
        capacity(self.height()) - self.height() - self.updates()
    }

    /// Whether new factors are needed, or are now the cheaper way.
    pub fn is_stale(&self) -> bool {
        self.room() == 0 || (self.updates() >= LEAST_UPDATES && self.overhead > self.cost)
    }
}

#[cfg(test)]
mod tests {

    use super::*;

    fn load(matrix: &Matrix, factors: &Factors, line: usize) -> Work {
        let mut work = Work::new(capacity(matrix.height));
        matrix.for_column(line, |row, value| work.add(factors.slot_of_row(row), value));
        work
    }

    /// Each basic column solves to its unit vector, and each row of the inverse picks out its own column.
    fn assert_inverts(matrix: &Matrix, factors: &mut Factors, lines: &[Option<usize>]) {
        let basic = || lines.iter().enumerate().filter_map(|(slot, line)| Some((slot, (*line)?)));
        let mut row = Work::new(capacity(matrix.height));
        for (slot, line) in basic() {
            let mut column = load(matrix, factors, line);
            factors.solve(&mut column);
            factors.solve_leaving(slot, &mut row);
            for (other, other_line) in basic() {
                let product: f64 = load(matrix, factors, other_line).entries().map(|(k, a)| a * row.values[k]).sum();
                let unit = f64::from(other == slot);
                assert!((column.values[other] - unit).abs() < 1e-7 && (product - unit).abs() < 1e-7);
            }
        }
    }

    #[test]
    fn any_wish_gives_a_basis_whose_updates_hold_and_can_be_taken_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..30 {
            let (height, width, mut rows) = (25, 40, Sparse::default());
            for _ in 0..height {
                let columns: Vec<usize> = (0..width).filter(|_| random.u8(..40) < 2 + round / 4).collect();
                rows.push_line(columns.into_iter().map(|j| (j, f64::from(random.i8(1..5)))));
            }
            let matrix = Matrix::new(&rows, width);
            let columns: Vec<usize> = (0..width).filter(|_| random.bool()).collect();
            let tight: Vec<usize> = (0..height).filter(|_| random.u8(..5) > 0).collect();
            let wish = Wish { columns: &columns, tight: &tight, smallest_pivot: 1e-9 };
            let mut factors = Factors::new(&matrix, wish, &mut |_, _| Ok(())).unwrap();
            let first: Vec<_> = factors.first_lines().iter().map(|&line| Some(line as usize)).collect();
            let (mut lines, mut row) = (first.clone(), Work::new(capacity(height)));
            for entering in (0..matrix.lines()).step_by(2).filter(|&line| !first.contains(&Some(line))) {
                let mut column = load(&matrix, &factors, entering);
                factors.solve_entering(&mut column);
                let Some((slot, pivot)) = column.entries().find(|(_, value)| value.abs() > 0.3) else { continue };
                factors.solve_leaving(slot, &mut row);
                factors.update(slot, pivot);
                lines[slot] = None;
                lines.push(Some(entering));
            }
            assert!(factors.updates() > 5);
            assert_inverts(&matrix, &mut factors, &lines);
            factors.truncate(0);
            assert_inverts(&matrix, &mut factors, &first);
        }
    }
}
