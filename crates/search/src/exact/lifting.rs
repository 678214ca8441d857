//! Dixon's exact solution of an integer system: one factorization modulo a prime, and then one digit after another.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use optverify_proof::MAX_BITS;
use optverify_sparse::{Lu, Sparse};

use super::{
    modular::{INVERSE, Modular, PRIME, entry, residue, small_residue},
    reconstruction::reconstruct,
    seeds::Seeds,
};
use crate::watch::{Holder, Limit, Watch};

/// With entries below this many bits, a residual stays below 120.
const NARROW_BITS: usize = 90;

pub(super) struct Lifting {
    columns: Sparse<IBig>,
    pub lu: Lu<u64>,
    /// Hadamard's bound on the bits of the determinant, and so of any denominator.
    pub determinant_bits: usize,
}

enum Residual {
    /// Its sums may wrap, since they are exact modulo `2^128` and the quotient by the prime is small again.
    Narrow(i128),
    Wide(IBig),
}

fn narrow(value: &IBig) -> Option<i128> {
    i128::try_from(value).ok().filter(|_| value.bit_len() < NARROW_BITS)
}

impl Lifting {
    pub fn new(columns: Sparse<IBig>, height: usize, mut watch: &Watch<'_>) -> Result<Self, Limit> {
        let mut residues = Sparse::default();
        (0..columns.lines()).for_each(|j| {
            residues.push_line(
                columns.line(j).entries().map(|(i, value)| (i, entry(value))).filter(|&(_, value)| value != 0),
            )
        });
        let lu = Lu::new(&Modular, &residues, height, &mut watch).map_err(|_| watch.reason())?;
        let norm_bits = |j| {
            let column = columns.line(j).coefficients;
            column.iter().map(BitTest::bit_len).max().unwrap_or(0) + (column.len() + 1).ilog2().div_ceil(2) as usize + 1
        };
        Ok(Self { determinant_bits: (0..columns.lines()).map(norm_bits).sum(), columns, lu })
    }

    /// The numerators and the denominator of `A^-1 right`, or of `A^-T right`. The matrix is square and regular.
    pub fn solve(&self, right: &[IBig], is_transposed: bool, watch: &Watch<'_>) -> Result<(Vec<IBig>, UBig), Limit> {
        let size = right.len();
        if right.iter().all(IBig::is_zero) {
            return Ok((right.to_vec(), UBig::ONE));
        }
        let transposed = self.columns.transposed(size);
        let (rows, uses) = if is_transposed { (&self.columns, &transposed) } else { (&transposed, &self.columns) };
        let seeds = Seeds::of(rows, uses);
        let mut small = Sparse::<i128>::default();
        let mut is_narrow = vec![true; size];
        for (i, is_narrow) in is_narrow.iter_mut().enumerate() {
            *is_narrow = rows.line(i).coefficients.iter().all(|value| narrow(value).is_some());
            small.push_line(rows.line(i).entries().map(|(j, value)| (j, narrow(value).unwrap_or(0))));
        }
        let classify = |i: usize, value: IBig| {
            narrow(&value).filter(|_| is_narrow[i]).map_or(Residual::Wide(value), Residual::Narrow)
        };
        let mut residuals: Vec<_> = right.iter().enumerate().map(|(i, value)| classify(i, value.clone())).collect();

        let mut random = fastrand::Rng::with_seed(size as u64);
        let weights: Vec<u64> = (0..size).map(|_| random.u64(1..1 << 16)).collect();
        let mut digits = Vec::new();
        let mut mixture = Vec::new();
        let mut reduced = vec![0; size];
        // The numerators are seldom shorter than the right side.
        let mut next_attempt = 2 + right.iter().map(BitTest::bit_len).max().unwrap_or(0) / 62;
        loop {
            for (reduced, residual) in reduced.iter_mut().zip(&residuals) {
                *reduced = match residual {
                    Residual::Narrow(value) => small_residue(*value),
                    Residual::Wide(value) => residue(value),
                };
            }
            let mut digit = vec![0; size];
            if is_transposed {
                self.lu.solve_transposed(&Modular, &mut reduced, &mut digit)
            } else {
                self.lu.solve(&Modular, &mut reduced, &mut digit)
            }
            for (i, residual) in residuals.iter_mut().enumerate() {
                *residual = match residual {
                    Residual::Narrow(value) => {
                        let rest = small
                            .line(i)
                            .iter()
                            .fold(*value, |rest, (j, a)| rest.wrapping_sub(a.wrapping_mul(digit[j].into())));
                        Residual::Narrow(rest.wrapping_mul(INVERSE as i128))
                    }
                    Residual::Wide(value) => classify(
                        i,
                        rows.line(i).entries().fold(std::mem::take(value), |rest, (j, a)| rest - a * digit[j]) / PRIME,
                    ),
                };
            }
            mixture
                .push(digit.iter().zip(&weights).map(|(&digit, &weight)| u128::from(digit) * u128::from(weight)).sum());
            digits.push(seeds.unknowns.iter().map(|&unknown| digit[unknown]).collect());
            // The numerators and their products take about twice as much again.
            watch.hold(Holder::Digits, (24 * size * digits.len()) as u64)?;
            if digits.len() == next_attempt {
                if let Some(solution) = reconstruct(&digits, &mixture, self.determinant_bits, watch)? {
                    return seeds.substitute((rows, right), solution, watch);
                }
                if 62 * digits.len() > MAX_BITS {
                    return Err(Limit::NumberSize);
                }
                next_attempt += 1 + next_attempt / 5;
            }
        }
    }
}
