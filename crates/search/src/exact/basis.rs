//! A basis in exact arithmetic. Each row counts times its denominator here, so that the matrix is of integers.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use optverify_sparse::Sparse;

use super::lifting::System;
use crate::{
    relaxation::Relaxation,
    simplex::Status,
    watch::{Holder, Limit, Watch},
};

/// A numerator for each line.
pub(super) struct Dense {
    pub numerators: Vec<IBig>,
    pub denominator: UBig,
}

pub(super) struct Basis<'a> {
    lp: &'a Relaxation,
    watch: &'a Watch<'a>,
    /// The lines of the basic variables, and of the rows that are not basic. They are equally many.
    columns: Vec<usize>,
    tight: Vec<usize>,
    is_basic: Vec<bool>,
    system: System,
}

impl<'a> Basis<'a> {
    /// Changes the statuses as far as it must to make them a regular basis, with each other line on a side that it has.
    pub fn new(lp: &'a Relaxation, statuses: &mut [Status], watch: &'a Watch<'a>) -> Result<Self, Limit> {
        loop {
            let columns: Vec<usize> = (0..lp.width).filter(|&line| statuses[line] == Status::Basic).collect();
            let tight: Vec<usize> = (lp.width..lp.lines()).filter(|&line| statuses[line] != Status::Basic).collect();
            let (mut place, mut rows) = (vec![None; lp.width], Sparse::default());
            columns.iter().enumerate().for_each(|(k, &line)| place[line] = Some(k));
            for &line in &tight {
                rows.push_line(
                    lp.terms[line].entries().iter().filter_map(|(j, value)| Some((place[*j as usize]?, value.clone()))),
                );
            }
            let system = System::new(rows.transposed(columns.len()), tight.len(), watch)?;
            let (spare_rows, spare_columns) = system.lu.unpivoted(tight.len(), columns.len());
            spare_rows.iter().for_each(|&k| statuses[tight[k]] = Status::Basic);
            spare_columns.iter().for_each(|&k| statuses[columns[k]] = Status::Lower);
            if spare_rows.is_empty() && spare_columns.is_empty() {
                for (line, status) in statuses.iter_mut().enumerate().filter(|(_, status)| **status != Status::Basic) {
                    *status = status.within((lp.side(line, false).is_some(), lp.side(line, true).is_some()));
                }
                return Ok(Self {
                    lp,
                    watch,
                    columns,
                    tight,
                    is_basic: statuses.iter().map(|&status| status == Status::Basic).collect(),
                    system,
                });
            }
        }
    }

    /// Every line may get a number as long as those of this solution, in the values, the costs and a ray.
    fn reserve(&self, numerators: &[IBig], denominator: &UBig) -> Result<(), Limit> {
        let bits = numerators.iter().map(BitTest::bit_len).fold(denominator.bit_len(), usize::max);
        self.watch.hold(Holder::Digits, (3 * self.lp.lines() * (bits / 8)) as u64)
    }

    /// The value of every line, where those that are not basic have these and the others are given as zero.
    pub fn values(&self, Dense { numerators: mut values, denominator }: Dense) -> Result<Dense, Limit> {
        let right = self.tight.iter().map(|&line| &values[line] - self.lp.terms[line].dot(&values)).collect();
        let (basic, factor) = self.system.solve(right, false, self.watch)?;
        self.reserve(&basic, &factor)?;
        values.iter_mut().filter(|value| !value.is_zero()).for_each(|value| *value *= &factor);
        self.columns.iter().zip(basic).for_each(|(&line, value)| values[line] = value);
        for line in (self.lp.width..self.lp.lines()).filter(|&line| self.is_basic[line]) {
            values[line] = self.lp.terms[line].dot(&values);
        }
        self.watch.poll().map(|()| Dense { numerators: values, denominator: denominator * factor })
    }

    /// The same linear function as `costs`, in terms of the lines that are not basic.
    pub fn reduced(&self, mut costs: Vec<IBig>) -> Result<Dense, Limit> {
        for line in (self.lp.width..self.lp.lines()).filter(|&line| self.is_basic[line]) {
            let weight = std::mem::take(&mut costs[line]);
            self.add_row(&mut costs, line, &weight);
        }
        let right = self.columns.iter().map(|&line| std::mem::take(&mut costs[line])).collect();
        let (prices, denominator) = self.system.solve(right, true, self.watch)?;
        self.reserve(&prices, &denominator)?;
        costs.iter_mut().filter(|cost| !cost.is_zero()).for_each(|cost| *cost *= &denominator);
        for (&line, price) in self.tight.iter().zip(prices).filter(|(_, price)| !price.is_zero()) {
            for (j, value) in self.lp.terms[line].entries().iter().filter(|(j, _)| !self.is_basic[*j as usize]) {
                costs[*j as usize] -= &price * value;
            }
            costs[line] += price;
        }
        self.watch.poll().map(|()| Dense { numerators: costs, denominator })
    }

    fn add_row(&self, costs: &mut [IBig], line: usize, weight: &IBig) {
        if !weight.is_zero() {
            self.lp.terms[line].entries().iter().for_each(|(j, value)| costs[*j as usize] += weight * value);
        }
    }
}
