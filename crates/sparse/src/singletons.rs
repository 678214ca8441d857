//! The pivots of a matrix that need no arithmetic: those that are alone in their column, or in their row.

use crate::matrix::Sparse;

/// What is left once all of them have gone is the nucleus.
#[derive(Debug, Default)]
pub struct Singletons {
    /// Rows and columns, in order. Each such column has its other entries in the rows before it.
    pub in_columns: Vec<(usize, usize)>,
    /// Each such row has its other entries in the columns before it.
    pub in_rows: Vec<(usize, usize)>,
    pub nucleus_rows: Vec<usize>,
    pub nucleus_columns: Vec<usize>,
}

/// Takes each line that has one entry left, with the line that crosses it there. Gives the pairs.
fn peel<V>(
    (lines, is_left): (&Sparse<V>, &mut [bool]),
    (crossing, is_crossing_left): (&Sparse<V>, &mut [bool]),
    is_pivot: impl Fn(&V) -> bool,
) -> Vec<(usize, usize)> {
    let count = |line: usize| lines.line(line).indices.iter().filter(|&&k| is_crossing_left[k as usize]).count();
    let mut counts: Vec<usize> = (0..lines.lines()).map(|line| if is_left[line] { count(line) } else { 0 }).collect();
    let mut ready: Vec<usize> = (0..lines.lines()).filter(|&line| counts[line] == 1).collect();
    let mut pairs = Vec::with_capacity(ready.len());
    while let Some(line) = ready.pop() {
        let last = lines.line(line).entries().find(|&(other, _)| is_crossing_left[other]);
        let Some((other, _)) = last.filter(|(_, value)| is_pivot(value)) else { continue };
        is_left[line] = false;
        is_crossing_left[other] = false;
        pairs.push((line, other));
        for next in crossing.line(other).indices.iter().map(|&next| next as usize).filter(|&next| is_left[next]) {
            counts[next] -= 1;
            if counts[next] == 1 {
                ready.push(next);
            }
        }
    }
    pairs
}

impl Singletons {
    /// `columns` and `rows` are the same matrix, of any shape.
    pub fn of<V>(columns: &Sparse<V>, rows: &Sparse<V>, is_pivot: impl Fn(&V) -> bool) -> Self {
        let mut is_column_left = vec![true; columns.lines()];
        let mut is_row_left = vec![true; rows.lines()];
        let in_columns = peel((columns, &mut is_column_left), (rows, &mut is_row_left), &is_pivot);
        let in_rows = peel((rows, &mut is_row_left), (columns, &mut is_column_left), &is_pivot);
        let left = |is_left: &[bool]| (0..is_left.len()).filter(|&line| is_left[line]).collect();
        Self {
            in_columns: in_columns.into_iter().map(|(column, row)| (row, column)).collect(),
            in_rows,
            nucleus_rows: left(&is_row_left),
            nucleus_columns: left(&is_column_left),
        }
    }

    /// By columns, and numbered as in `nucleus_rows` and `nucleus_columns`.
    pub fn nucleus<V: Clone>(&self, columns: &Sparse<V>, height: usize) -> Sparse<V> {
        columns.part(&self.nucleus_columns, &self.nucleus_rows, height)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_triangles_are_peeled_from_around_a_cycle() {
        let mut columns = Sparse::default();
        for rows in [&[0][..], &[0, 1], &[1, 2, 3], &[2, 3], &[0, 3, 4], &[4, 5]] {
            columns.push_line(rows.iter().map(|&row| (row, 1.0)));
        }
        let found = Singletons::of(&columns, &columns.transposed(6), |_| true);
        assert_eq!((&found.in_columns, &found.in_rows), (&vec![(0, 0), (1, 1)], &vec![(5, 5), (4, 4)]));
        assert_eq!((&found.nucleus_rows, &found.nucleus_columns), (&vec![2, 3], &vec![2, 3]));
        assert_eq!(found.nucleus(&columns, 6).nonzeros(), 4);
    }
}
