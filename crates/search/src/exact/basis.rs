//! A basis in exact arithmetic. Each row counts times its denominator here, so that the matrix is of integers.

use dashu_int::IBig;
use optverify_proof::{Fraction, Values};
use optverify_sparse::Sparse;

use super::system::System;
use crate::{
    program::Program,
    simplex::Status,
    watch::{Limit, Watch},
};

const LINES_PER_POLL: usize = 64;

pub(super) struct Basis<'a> {
    program: &'a Program,
    watch: &'a Watch<'a>,
    /// The lines of the basic variables, and of the rows that are not basic. They are equally many.
    columns: Vec<usize>,
    tight: Vec<usize>,
    is_basic: Vec<bool>,
    system: System,
}

impl<'a> Basis<'a> {
    /// Changes the statuses as far as it must to make them a regular basis, with each other line on a side that it has.
    pub fn new(program: &'a Program, statuses: &mut [Status], watch: &'a Watch<'a>) -> Result<Self, Limit> {
        let (columns, tight, system) = loop {
            let columns: Vec<usize> = (0..program.width).filter(|&line| statuses[line] == Status::Basic).collect();
            let tight: Vec<usize> =
                (program.width..program.lines()).filter(|&line| statuses[line] != Status::Basic).collect();
            let mut places = vec![None; program.width];
            let mut rows = Sparse::default();
            columns.iter().enumerate().for_each(|(place, &line)| places[line] = Some(place));
            for &line in &tight {
                let entries = program.terms(line).entries().iter();
                rows.push_line(entries.filter_map(|(j, value)| Some((places[*j as usize]?, value.clone()))));
            }
            match System::new(rows, columns.len(), watch)? {
                Ok(system) => break (columns, tight, system),
                Err(spare) if spare.rows.is_empty() && spare.columns.is_empty() => return Err(Limit::Stuck),
                Err(spare) => {
                    spare.rows.iter().for_each(|&place| statuses[tight[place]] = Status::Basic);
                    spare.columns.iter().for_each(|&place| statuses[columns[place]] = Status::Lower);
                }
            }
        };
        for (line, status) in statuses.iter_mut().enumerate().filter(|(_, status)| **status != Status::Basic) {
            *status = status.within(program.has_sides(line));
        }
        let is_basic = statuses.iter().map(|&status| status == Status::Basic).collect();
        Ok(Self { program, watch, columns, tight, is_basic, system })
    }

    fn poll_at(&self, line: usize) -> Result<(), Limit> {
        if line.is_multiple_of(LINES_PER_POLL) { self.watch.poll() } else { Ok(()) }
    }

    /// The value of every line, where those that are not basic have these and the others are given as zero.
    pub fn values(&self, given: Vec<Fraction>) -> Result<Values, Limit> {
        let mut values = Values(given);
        let minus_one = IBig::NEG_ONE;
        let lack = |&line: &usize| {
            let terms = values.terms(self.program.terms(line)).chain([(&minus_one, &values.0[line])]);
            self.watch.need(Fraction::combination(terms)).map(|excess| excess.with_numerator(-&excess.numerator))
        };
        let right: Vec<_> = self.tight.iter().map(lack).collect::<Result<_, _>>()?;
        for (&line, value) in self.columns.iter().zip(self.system.solve(&right, false, self.watch)?) {
            values.0[line] = value;
        }
        for line in self.program.width..self.program.lines() {
            self.poll_at(line)?;
            if self.is_basic[line] {
                values.0[line] = self.watch.need(Fraction::combination(values.terms(self.program.terms(line))))?;
            }
        }
        Ok(values)
    }

    /// The same linear function as `costs`, in terms of the lines that are not basic.
    pub fn reduced(&self, mut costs: Vec<Fraction>) -> Result<Vec<Fraction>, Limit> {
        let basic_rows = (self.program.width..self.program.lines()).filter(|&line| self.is_basic[line]);
        let weights: Vec<_> = basic_rows
            .map(|line| (line, std::mem::take(&mut costs[line])))
            .filter(|(_, weight)| !weight.is_zero())
            .collect();
        self.add_rows(&mut costs, &weights, |_| true)?;
        let right: Vec<_> = self.columns.iter().map(|&line| std::mem::take(&mut costs[line])).collect();
        let prices = self.tight.iter().copied().zip(self.system.solve(&right, true, self.watch)?);
        let negated = |(line, mut price): (usize, Fraction)| {
            price.numerator = -price.numerator;
            (line, price)
        };
        let weights: Vec<_> = prices.filter(|(_, price)| !price.is_zero()).map(negated).collect();
        self.add_rows(&mut costs, &weights, |column| !self.is_basic[column])?;
        for (line, weight) in weights {
            costs[line] =
                self.watch.need(Fraction::combination([(&IBig::ONE, &costs[line]), (&IBig::NEG_ONE, &weight)]))?;
        }
        Ok(costs)
    }

    /// Adds multiples of rows to the costs of the columns that are wanted.
    fn add_rows(
        &self,
        costs: &mut [Fraction],
        weights: &[(usize, Fraction)],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<(), Limit> {
        let mut places = Sparse::<u32>::default();
        for (line, _) in weights {
            let columns = self.program.terms(*line).entries().iter().map(|(column, _)| *column as usize);
            places.push_line(columns.zip(0..).filter(|&(column, _)| is_wanted(column)));
        }
        let by_column = places.transposed(self.program.width);
        let one = IBig::ONE;
        for column in (0..self.program.width).filter(|&column| !by_column.line(column).is_empty()) {
            self.poll_at(column)?;
            let terms = by_column.line(column).iter().map(|(row, place)| {
                let (line, weight) = &weights[row];
                (&self.program.terms(*line).entries()[place as usize].1, weight)
            });
            costs[column] = self.watch.need(Fraction::combination(terms.chain([(&one, &costs[column])])))?;
        }
        Ok(())
    }
}
