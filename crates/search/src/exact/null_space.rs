//! Systems that are not regular: the null space of a symmetric matrix, and a basic solution of any equations.

use dashu_int::IBig;
use optverify_proof::{Fraction, Values, Vector};
use optverify_sparse::Sparse;

use super::system::System;
use crate::watch::{Limit, Watch};

/// A basis, by rising index. Each vector is not zero at its own index, and is zero at those of the others.
pub(crate) fn null_vectors(matrix: Sparse<IBig>, watch: &Watch<'_>) -> Result<Vec<(usize, Vector)>, Limit> {
    let size = matrix.lines();
    let Err(mut spare) = System::new(matrix.clone(), size, watch)? else { return Ok(Vec::new()) };
    spare.columns.sort_unstable();
    // The rows that go with independent columns of a symmetric matrix make a regular one with them.
    let kept: Vec<usize> = (0..size).filter(|index| spare.columns.binary_search(index).is_err()).collect();
    let Ok(system) = System::new(matrix.part(&kept, &kept, size), kept.len(), watch)? else { return Ok(Vec::new()) };
    let columns = matrix.part(&spare.columns, &kept, size);
    let mut vectors = Vec::new();
    for (count, &index) in spare.columns.iter().enumerate() {
        watch.poll()?;
        let mut right = vec![Fraction::default(); kept.len()];
        let mut all = vec![Fraction::default(); size];
        columns.line(count).entries().for_each(|(place, value)| right[place] = (-value).into());
        kept.iter().zip(system.solve(&right, false, watch)?).for_each(|(&other, value)| all[other] = value);
        all[index] = IBig::ONE.into();
        let all = Values(all);
        vectors.push((index, watch.need(all.part(all.nonzeros().map(|(index, _)| index)))?));
    }
    Ok(vectors)
}

/// Equations, through the sparsest regular part of their matrix that elimination finds.
pub(crate) struct Equations {
    system: System,
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl Equations {
    pub fn new(matrix: Sparse<IBig>, width: usize, watch: &Watch<'_>) -> Result<Option<Self>, Limit> {
        let mut rows = Vec::from_iter(0..matrix.lines());
        let mut columns = Vec::from_iter(0..width);
        let system = match System::new(matrix.clone(), width, watch)? {
            Ok(system) => Ok(system),
            Err(spare) => {
                for (kept, mut dropped) in [(&mut rows, spare.rows), (&mut columns, spare.columns)] {
                    dropped.sort_unstable();
                    kept.retain(|index| dropped.binary_search(index).is_err());
                }
                System::new(matrix.part(&rows, &columns, width), columns.len(), watch)?
            }
        };
        Ok(system.ok().map(|system| Self { system, rows, columns }))
    }

    /// The basic unknowns, with their values. The equations that depend on the others are not looked at.
    pub fn solve(&self, right: &[Fraction], watch: &Watch<'_>) -> Result<Vec<(usize, Fraction)>, Limit> {
        let right: Vec<Fraction> = self.rows.iter().map(|&row| right[row].clone()).collect();
        Ok(self.columns.iter().copied().zip(self.system.solve(&right, false, watch)?).collect())
    }
}
