//! The block-triangular form of a square matrix: a maximum matching, then its strongly connected components.

use crate::{
    matrix::Sparse,
    meter::{Meter, SPARSE_STEP, Stopped},
};

const NONE: u32 = u32::MAX;

/// One diagonal block, which no permutation splits further.
#[derive(Debug)]
pub struct Block {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

/// The matrix is singular whatever its values: this column depends on others.
#[derive(Clone, Copy, Debug)]
pub struct Deficient(pub usize);

/// `matrix` is by columns. A block's columns have entries only in its own rows and in those of earlier blocks.
pub fn diagonal_blocks<V>(matrix: &Sparse<V>, meter: &mut dyn Meter) -> Result<Result<Vec<Block>, Deficient>, Stopped> {
    Ok(matching(matrix, meter)?.map(|owners| components(matrix, &owners)))
}

/// The column that each row is matched to, by Pothen and Fan's rounds of disjoint depth-first searches.
fn matching<V>(matrix: &Sparse<V>, meter: &mut dyn Meter) -> Result<Result<Vec<u32>, Deficient>, Stopped> {
    let size = matrix.lines();
    let mut owners = vec![NONE; size];
    let mut visited = vec![NONE; size];
    // Rows never become free again, so each column's search for a free one goes on where it stopped.
    let mut unseen: Vec<_> = (0..size).map(|column| matrix.line(column).indices.iter()).collect();
    let mut unmatched: Vec<usize> = (0..size).collect();
    for round in 0.. {
        let before = unmatched.len();
        unmatched.retain(|&root| {
            // Each column on the path, with the row through which it was reached and its next entry.
            let mut path = vec![(root, NONE, 0)];
            while let Some((column, _, next)) = path.last_mut() {
                if let Some(&free) = unseen[*column].find(|&&row| owners[row as usize] == NONE) {
                    path.iter().rev().fold(free, |row, &(column, through, _)| {
                        owners[row as usize] = column as u32;
                        through
                    });
                    return false;
                }
                let rows = matrix.line(*column).indices;
                if *next == rows.len() {
                    path.pop();
                    continue;
                }
                // Rounds alternate in direction, which avoids long runs of useless paths.
                let row = rows[if round % 2 == 0 { *next } else { rows.len() - 1 - *next }];
                *next += 1;
                if std::mem::replace(&mut visited[row as usize], round) != round {
                    path.push((owners[row as usize] as usize, row, 0));
                }
            }
            true
        });
        meter.spend(SPARSE_STEP * matrix.nonzeros() as u64, 0)?;
        if unmatched.is_empty() || unmatched.len() == before {
            break;
        }
    }
    Ok(unmatched.first().map_or(Ok(owners), |&column| Err(Deficient(column))))
}

/// Tarjan's algorithm on the rows, where a row leads to the other rows of its column.
fn components<V>(matrix: &Sparse<V>, owners: &[u32]) -> Vec<Block> {
    const DONE: u32 = NONE - 1;
    let mut order = vec![NONE; owners.len()];
    let mut lowest = vec![0; owners.len()];
    let mut blocks = Vec::new();
    let mut open = Vec::new();
    let mut path = Vec::new();
    let mut count = 0;
    for root in 0..owners.len() {
        let mut entering = (order[root] == NONE).then_some(root);
        loop {
            if let Some(row) = entering.take() {
                (order[row], lowest[row], count) = (count, count, count + 1);
                path.push((row, open.len(), matrix.line(owners[row] as usize).indices.iter()));
                open.push(row);
            }
            let Some((row, start, successors)) = path.last_mut() else { break };
            let row = *row;
            let start = *start;
            match successors.next().map(|&next| next as usize) {
                Some(next) if order[next] == NONE => entering = Some(next),
                Some(next) => lowest[row] = lowest[row].min(order[next]),
                None => {
                    path.pop();
                    if lowest[row] == order[row] {
                        let rows = open.split_off(start);
                        rows.iter().for_each(|&row| order[row] = DONE);
                        blocks.push(Block { columns: rows.iter().map(|&row| owners[row] as usize).collect(), rows });
                    } else if let Some((parent, ..)) = path.last() {
                        lowest[*parent] = lowest[*parent].min(lowest[row]);
                    }
                }
            }
        }
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_shuffled_blocks_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let sizes: Vec<usize> = (0..random.usize(1..6)).map(|_| random.usize(1..5)).collect();
            let mut rows: Vec<usize> = (0..sizes.iter().sum()).collect();
            random.shuffle(&mut rows);
            let (mut columns, mut start) = (Vec::new(), 0);
            for &size in &sizes {
                for k in 0..size {
                    let mut column = vec![rows[start + k], rows[start + (k + 1) % size]];
                    column.dedup();
                    column.extend(rows[..start].iter().filter(|_| random.bool()));
                    columns.push(column);
                }
                start += size;
            }
            random.shuffle(&mut columns);
            let mut matrix = Sparse::default();
            columns.iter().for_each(|column| matrix.push_line(column.iter().map(|&row| (row, ()))));
            let blocks = diagonal_blocks(&matrix, &mut |_, _| Ok(())).unwrap().unwrap();
            assert_eq!(blocks.len(), sizes.len());
            let mut earlier = Vec::new();
            for block in &blocks {
                earlier.extend(block.rows.iter().copied());
                assert!(block.columns.iter().all(|&j| columns[j].iter().all(|row| earlier.contains(row))));
            }
        }
    }

    #[test]
    fn two_columns_on_one_row_are_deficient() {
        let mut matrix = Sparse::default();
        [&[0][..], &[0, 1, 2], &[0]].iter().for_each(|rows| matrix.push_line(rows.iter().map(|&row| (row, ()))));
        assert!(matches!(diagonal_blocks(&matrix, &mut |_, _| Ok(())), Ok(Err(Deficient(0 | 2)))));
    }
}
