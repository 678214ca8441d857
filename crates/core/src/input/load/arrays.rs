//! The large arrays: variables, linear constraints and their matrix.

use optverify_proto::{
    fields::{matrix, model, rows, variables},
    wire::Fields,
};
use optverify_sparse::{Sparse, accumulate};

use super::{Loader, UnknownFields};
use crate::{
    Cancelled,
    input::{
        form::Number,
        wire::{Joined, Varints, doubles},
    },
    model::{Bounded, Ids, Kind, Labels, Names},
};

const MATRIX: &str = "model.linear_constraint_matrix";
const CELLS_PER_POLL: usize = 1 << 18;

/// Where each row starts, and each cell's column.
type Pattern = (Vec<u32>, Vec<u32>);

impl Loader<'_> {
    /// Splits a message into the arrays with these field numbers, and its names if it has that field.
    fn arrays<'b, const N: usize>(
        &mut self,
        path: &str,
        bytes: &'b [u8],
        numbers: [u32; N],
        mut names: Option<(u32, &mut Names)>,
    ) -> [Joined<'b>; N] {
        let mut arrays = std::array::from_fn(|_| Joined::default());
        let mut unknown = UnknownFields::default();
        if let Some((number, names)) = &mut names {
            let lengths =
                Fields(bytes).flatten().filter(|field| field.number == *number).map(|name| name.payload.len());
            names.reserve(lengths.fold((0, 0), |(count, bytes), length| (count + 1, bytes + length)));
        }
        for field in Fields(bytes).flatten() {
            match (&mut names, numbers.iter().position(|&number| number == field.number)) {
                (Some((number, names)), _) if field.number == *number => names.push(field.payload),
                (_, Some(position)) => arrays[position].push(field.payload),
                _ => unknown.insert(&[], field.number),
            }
        }
        unknown.report(&mut self.form, path);
        arrays
    }

    fn bounded(&mut self, path: &str, [ids, lower, upper]: [&Joined<'_>; 3], names: Names) -> Bounded {
        let ids = Varints(&ids.0).to_vec();
        let lower = doubles(&lower.0);
        let upper = doubles(&upper.0);
        let reference = ("ids", ids.len());
        self.form.length(path, ("lower_bounds", lower.len()), reference);
        self.form.length(path, ("upper_bounds", upper.len()), reference);
        if names.len() > 0 {
            self.form.length(path, ("names", names.len()), reference);
        }
        self.form.increasing(format_args!("{path}.ids"), &ids);
        for (index, &id) in ids.iter().enumerate() {
            self.form.declared_id(format_args!("{path}.ids[{index}]"), id);
        }
        self.form.numbers(format_args!("{path}.lower_bounds"), &lower, Number::LowerBound);
        self.form.numbers(format_args!("{path}.upper_bounds"), &upper, Number::UpperBound);
        self.form.distinct_names(&names, |index| format!("{path}.names[{index}]"));

        Bounded { labels: Labels { ids: Ids::new(ids), names }, lower, upper }
    }

    pub fn variables(&mut self) {
        let bytes = &self.message(model::VARIABLES).0;
        let path = "model.variables";
        let mut names = Names::default();
        let numbers = [variables::IDS, variables::LOWER_BOUNDS, variables::UPPER_BOUNDS, variables::INTEGERS];
        let [ids, lower, upper, integers] = self.arrays(path, bytes, numbers, Some((variables::NAMES, &mut names)));
        self.model.variables = self.bounded(path, [&ids, &lower, &upper], names);
        let flags = Varints(&integers.0);
        self.form.length(path, ("integers", flags.total()), ("ids", Varints(&ids.0).total()));
        self.model.integers = (0..).zip(flags).filter(|&(_, flag)| flag != 0).map(|(index, _)| index).collect();
    }

    pub fn rows(&mut self) {
        let bytes = &self.message(model::LINEAR_CONSTRAINTS).0;
        let path = "model.linear_constraints";
        let mut names = Names::default();
        let numbers = [rows::IDS, rows::LOWER_BOUNDS, rows::UPPER_BOUNDS];
        let [ids, lower, upper] = self.arrays(path, bytes, numbers, Some((rows::NAMES, &mut names)));
        self.model.rows = self.bounded(path, [&ids, &lower, &upper], names);
    }

    pub fn matrix(&mut self) -> Result<(), Cancelled> {
        let bytes = &self.message(model::LINEAR_CONSTRAINT_MATRIX).0;
        let numbers = [matrix::ROW_IDS, matrix::COLUMN_IDS, matrix::COEFFICIENTS];
        let [row_ids, column_ids, coefficients] = self.arrays(MATRIX, bytes, numbers, None);
        let row_ids = Varints(&row_ids.0);
        let column_ids = Varints(&column_ids.0);
        let coefficients = doubles(&coefficients.0);
        let reference = ("row_ids", row_ids.total());
        let columns = column_ids.total();
        self.form.length(MATRIX, ("column_ids", columns), reference);
        self.form.length(MATRIX, ("coefficients", coefficients.len()), reference);
        self.form.numbers(format_args!("{MATRIX}.coefficients"), &coefficients, Number::Finite);

        let sound = match reference.1 == columns {
            true => self.sound_pattern(row_ids.clone(), column_ids.clone(), columns)?,
            false => None,
        };
        let (starts, indices) = sound.map_or_else(|| self.any_pattern(row_ids, column_ids, columns), Ok)?;
        self.model.matrix = Sparse { starts, indices, coefficients };
        Ok(())
    }

    /// In short loops that do not say what is wrong: None at any fault. Both arrays have `count` ids.
    fn sound_pattern(
        &self,
        mut row_ids: Varints<'_>,
        mut column_ids: Varints<'_>,
        count: usize,
    ) -> Result<Option<Pattern>, Cancelled> {
        let rows = &self.model.rows.labels.ids;
        let variables = &self.model.variables.labels.ids;
        let mut starts = vec![0; rows.len() + 1];
        let mut indices = vec![0; count];
        let mut least = 0;
        while let Some((id, length)) = row_ids.next_run() {
            let Some(row) = rows.index(id).filter(|&row| row >= least) else { return Ok(None) };
            (starts[row + 1], least) = (length as u32, row + 1);
            if row.is_multiple_of(CELLS_PER_POLL) {
                self.poll()?;
            }
        }
        accumulate(&mut starts);
        for chunk in indices.chunks_mut(CELLS_PER_POLL) {
            self.poll()?;
            for (index, id) in chunk.iter_mut().zip(&mut column_ids) {
                let Some(variable) = variables.index(id) else { return Ok(None) };
                *index = variable as u32;
            }
        }
        // Columns may fail to rise only where a row begins.
        let falls = indices.iter().zip(indices.iter().skip(1)).filter(|(before, index)| before >= index).count();
        let inner_starts = starts.windows(2).filter(|row| 0 < row[0] && row[0] < row[1]).map(|row| row[0] as usize);
        let excused = inner_starts.filter(|&start| indices[start - 1] >= indices[start]).count();
        Ok((falls == excused).then_some((starts, indices)))
    }

    /// Cell by cell, with a finding for each fault.
    fn any_pattern(
        &mut self,
        row_ids: Varints<'_>,
        column_ids: Varints<'_>,
        count: usize,
    ) -> Result<Pattern, Cancelled> {
        let rows = &self.model.rows.labels.ids;
        let variables = &self.model.variables.labels.ids;
        let mut starts = vec![0; rows.len() + 1];
        let mut indices = Vec::with_capacity(count);
        let mut before = None;
        for (position, cell) in row_ids.zip(column_ids).enumerate() {
            self.form.cell_order(MATRIX, position, before.replace(cell), cell);
            match rows.index(cell.0) {
                Some(row) => starts[row + 1] += 1,
                None => self.form.unknown_id(Cell("row_ids", position), cell.0, Kind::LinearConstraint),
            }
            match variables.index(cell.1) {
                Some(variable) => indices.push(variable as u32),
                None => self.form.unknown_id(Cell("column_ids", position), cell.1, Kind::Variable),
            }
            if position % CELLS_PER_POLL == 0 {
                self.poll()?;
            }
        }
        accumulate(&mut starts);
        Ok((starts, indices))
    }
}

/// The path of one entry of the matrix.
struct Cell(&'static str, usize);

impl std::fmt::Display for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{MATRIX}.{}[{}]", self.0, self.1)
    }
}
