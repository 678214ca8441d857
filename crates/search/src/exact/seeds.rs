//! The few unknowns of a sparse system from which all others follow by substitution. Only they need reconstruction.

use std::{cmp::Reverse, collections::BinaryHeap};

use dashu_base::{DivRem, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use optverify_sparse::Sparse;

use crate::watch::{Limit, Watch};

#[derive(Debug, Default)]
pub(super) struct Seeds {
    pub unknowns: Vec<usize>,
    /// Each equation with the one unknown that it has left when its turn comes.
    order: Vec<(usize, usize)>,
}

impl Seeds {
    /// While no equation has just one unknown left, the commonest unknown of the shortest equation becomes a seed.
    pub fn of(equations: &Sparse<IBig>, uses: &Sparse<IBig>) -> Self {
        let size = equations.lines();
        let mut counts: Vec<usize> = (0..size).map(|equation| equations.line(equation).len()).collect();
        let mut queue: BinaryHeap<_> = (0..size).map(|equation| Reverse((counts[equation], equation))).collect();
        let mut seeds = Self::default();
        let mut is_known = vec![false; size];
        while let Some(Reverse((count, equation))) = queue.pop() {
            let left = equations
                .line(equation)
                .indices
                .iter()
                .map(|&unknown| unknown as usize)
                .filter(|&unknown| !is_known[unknown]);
            let Some(unknown) =
                (count == counts[equation]).then(|| left.max_by_key(|&unknown| uses.line(unknown).len())).flatten()
            else {
                continue;
            };
            if count == 1 {
                seeds.order.push((equation, unknown))
            } else {
                seeds.unknowns.push(unknown)
            }
            is_known[unknown] = true;
            for other in uses.line(unknown).indices.iter().map(|&other| other as usize) {
                counts[other] -= 1;
                queue.push(Reverse((counts[other], other)));
            }
        }
        seeds
    }

    /// All numerators and their denominator, from those of the seeds.
    pub fn substitute(
        &self,
        (equations, right): (&Sparse<IBig>, &[IBig]),
        (own, mut denominator): (Vec<IBig>, UBig),
        watch: &Watch<'_>,
    ) -> Result<(Vec<IBig>, UBig), Limit> {
        let mut x = vec![IBig::ZERO; right.len()];
        let one = IBig::ONE;
        self.unknowns.iter().zip(own).for_each(|(&unknown, numerator)| x[unknown] = numerator);
        for (count, &(equation, unknown)) in self.order.iter().enumerate() {
            if count % 64 == 63 {
                watch.poll()?;
            }
            let mut rest = &right[equation] * &denominator;
            let mut pivot = &one;
            for (other, entry) in equations.line(equation).entries() {
                if other == unknown { pivot = entry } else { rest -= entry * &x[other] }
            }
            let (mut quotient, remainder) = (&rest).div_rem(pivot);
            if !remainder.is_zero() {
                let lacking = pivot.unsigned_abs() / remainder.gcd(pivot);
                x.iter_mut().for_each(|numerator| *numerator *= &lacking);
                quotient = rest * &lacking / pivot;
                denominator *= lacking;
            }
            x[unknown] = quotient;
        }
        Ok((x, denominator))
    }
}
