//! One diagonal block of a square matrix, factored if it is regular to working precision.

use optverify_sparse::{Lu, Meter, Real, Sparse, Stopped};

use super::scaling::{Scaling, condition, irregular, largest_entry, rescale};
use crate::arithmetic::exact::Sum;

/// Roundoff cannot make a singular matrix look this well conditioned.
const SURELY_REGULAR: f64 = 1e10;
const SURELY_SINGULAR: f64 = 1.0 / f64::EPSILON;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Unfactored {
    /// With a column that depends on the others, where one is known.
    Singular {
        column: Option<usize>,
    },
    Stopped,
}

impl From<Stopped> for Unfactored {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

pub(super) struct BlockFactors {
    scaling: Scaling,
    lu: Lu,
}

impl BlockFactors {
    /// `matrix` is by columns.
    pub fn new(matrix: &Sparse, meter: &mut dyn Meter) -> Result<Self, Unfactored> {
        // Rank does not depend on scaling, so one that shows the matrix regular is enough.
        match Self::factor(matrix, Scaling::equilibrating(matrix), meter) {
            Err(Unfactored::Singular { .. }) => Self::factor(matrix, Scaling::geometric(matrix), meter),
            outcome => outcome,
        }
    }

    pub fn memory(&self) -> u64 {
        (size_of::<Self>() + self.lu.lower.memory() + self.lu.upper.memory()) as u64
    }

    fn factor(matrix: &Sparse, scaling: Scaling, meter: &mut dyn Meter) -> Result<Self, Unfactored> {
        let columns = scaling.apply(matrix);
        let size = matrix.lines();
        let lu = Lu::real(&Real::default(), &columns, meter)?;
        if lu.pivots.len() < size {
            return Err(Unfactored::Singular { column: lu.unpivoted(size, size).1.first().copied() });
        }
        let block = Self { scaling, lu };
        let condition = condition(&columns, |values, transposed| block.solve_scaled(values, transposed));
        if condition < SURELY_REGULAR {
            return Ok(block);
        }
        match block.null_direction(&columns.transposed(size)) {
            None if condition < SURELY_SINGULAR => Ok(block),
            direction => {
                let direction = direction.filter(|direction| direction.iter().all(|entry| entry.is_finite()));
                Err(Unfactored::Singular { column: direction.map(|direction| largest_entry(&direction)) })
            }
        }
    }

    /// Iterative refinement of `A z = 0` with exact residuals drives `z` to zero just when `A` is regular to working
    /// precision. Otherwise this is what remains.
    fn null_direction(&self, rows: &Sparse) -> Option<Vec<f64>> {
        let mut z = irregular(rows.lines());
        for _ in 0..30 {
            let product = |row| {
                let mut sum = Sum::new();
                sum.add_products(rows.line(row).iter().map(|(column, entry)| (entry, z[column])));
                sum.estimate()
            };
            let mut correction: Vec<f64> = (0..rows.lines()).map(product).collect();
            self.solve_scaled(&mut correction, false);
            z.iter_mut().zip(correction).for_each(|(entry, correction)| *entry -= correction);
            if z.iter().all(|entry| entry.abs() < 1e-12) {
                return None;
            }
            if !z.iter().all(|entry| entry.is_finite()) {
                break;
            }
        }
        Some(z)
    }

    fn solve_scaled(&self, values: &mut [f64], transposed: bool) {
        let right = &mut values.to_vec();
        if transposed {
            self.lu.solve_transposed(&Real::default(), right, values);
        } else {
            self.lu.solve(&Real::default(), right, values);
        }
    }

    pub fn solve(&self, values: &mut [f64], transposed: bool) {
        let (input, output) = self.scaling.sides(transposed);
        rescale(values, input, 1);
        self.solve_scaled(values, transposed);
        rescale(values, output, 1);
    }
}
