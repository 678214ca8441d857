//! From a whole file's draft to a `ModelProto`. Ids count from 0 within each kind, in the file's order.

use optverify_proto::mathopt::{
    IndicatorConstraintProto, LinearConstraintsProto, ModelProto, ObjectiveProto, QuadraticConstraintProto,
    SparseDoubleMatrixProto, SparseDoubleVectorProto, VariablesProto,
};

use super::{
    draft::{Draft, Entry},
    fields::Fields,
};
use crate::{Problem, problem::quoted};

/// The entries by row.
struct Rows {
    starts: Vec<usize>,
    terms: Vec<(u32, f64)>,
}

impl Rows {
    fn new(count: usize, entries: Vec<Entry>) -> Self {
        // A counting sort. Shifted by one, `starts` serves as each row's cursor and ends up in place.
        let mut starts = vec![0; count + 2];
        entries.iter().for_each(|entry| starts[entry.row as usize + 2] += 1);
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let mut terms = vec![(0, 0.0); entries.len()];
        for entry in entries {
            let cursor = &mut starts[entry.row as usize + 1];
            terms[*cursor] = (entry.column, entry.value);
            *cursor += 1;
        }
        Self { starts, terms }
    }

    /// A row's nonzero terms by column, or else a column that it has twice.
    fn terms(&mut self, row: usize) -> Result<impl Iterator<Item = (i64, f64)>, u32> {
        let terms = &mut self.terms[self.starts[row]..self.starts[row + 1]];
        if !terms.is_sorted_by(|a, b| a.0 < b.0) {
            terms.sort_unstable_by_key(|&(column, _)| column);
            terms.windows(2).try_for_each(|pair| if pair[0].0 == pair[1].0 { Err(pair[0].0) } else { Ok(()) })?;
        }
        Ok(terms.iter().filter(|(_, value)| *value != 0.0).map(|&(column, value)| (column.into(), value)))
    }
}

fn vector(terms: impl Iterator<Item = (i64, f64)>) -> Option<SparseDoubleVectorProto> {
    let (ids, values) = terms.unzip();
    Some(SparseDoubleVectorProto { ids, values })
}

impl Draft<'_> {
    /// With the warnings about the file.
    pub(super) fn into_model(mut self) -> Result<(ModelProto, Vec<Problem>), Problem> {
        if let (Some(name), None) = (self.objective_name, self.objective) {
            return Err(self.text.problem(name, format!("ROWS has no N row named {}", quoted(name))));
        }
        let mut model =
            ModelProto { name: self.name.into(), variables: Some(self.variables()), ..ModelProto::default() };
        self.add_rows(&mut model)?;
        let mut names = foldhash::HashSet::default();
        for set in &self.sets {
            let sets = if set.is_type_two { &mut model.sos2_constraints } else { &mut model.sos1_constraints };
            sets.insert(sets.len() as i64, set.to_proto(|name| names.insert(name.to_owned())));
        }
        Ok((model, self.warnings()))
    }

    fn variables(&mut self) -> VariablesProto {
        let (lower_bounds, upper_bounds) = (0..self.columns.len()).map(|index| self.column_bounds(index)).unzip();
        VariablesProto {
            ids: (0..self.columns.len() as i64).collect(),
            lower_bounds,
            upper_bounds,
            integers: self.columns.iter().map(|column| column.is_integer).collect(),
            names: self.columns.iter().map(|column| column.name.into()).collect(),
        }
    }

    /// Each row becomes the objective, or an indicator, quadratic or linear constraint.
    fn add_rows(&mut self, model: &mut ModelProto) -> Result<(), Problem> {
        let mut objective = ObjectiveProto {
            maximize: self.maximize == Some(true),
            quadratic_coefficients: self.take_quadratic(None),
            ..ObjectiveProto::default()
        };
        let (mut linear, mut matrix) = (LinearConstraintsProto::default(), SparseDoubleMatrixProto::default());
        let mut by_row = Rows::new(self.rows.len(), std::mem::take(&mut self.entries));
        matrix.row_ids.reserve(by_row.terms.len());
        matrix.column_ids.reserve(by_row.terms.len());
        matrix.coefficients.reserve(by_row.terms.len());
        for index in 0..self.rows.len() {
            let terms = by_row.terms(index).map_err(|column| self.repeated_entry(index, column))?;
            let quadratic_terms = self.take_quadratic(Some(index as u32));
            let row = &self.rows[index];
            let ((lower_bound, upper_bound), name) = (row.bounds(), row.name.to_owned());
            if Some(index as u32) == self.objective {
                objective.linear_coefficients = vector(terms);
                objective.offset = -row.right_hand_side.unwrap_or(0.0);
            } else if let Some(indicator) = self.indicators.get(&(index as u32)) {
                if quadratic_terms.is_some() {
                    return Err(self.text.problem(
                        row.name,
                        "this row is quadratic and has an indicator, which MathOpt cannot express",
                    ));
                }
                let (indicator_id, activate_on_zero) = (Some(indicator.column.into()), indicator.on_zero);
                let constraint = IndicatorConstraintProto {
                    indicator_id,
                    activate_on_zero,
                    expression: vector(terms),
                    lower_bound,
                    upper_bound,
                    name,
                };
                model.indicator_constraints.insert(model.indicator_constraints.len() as i64, constraint);
            } else if quadratic_terms.is_some() {
                let constraint = QuadraticConstraintProto {
                    linear_terms: vector(terms),
                    quadratic_terms,
                    lower_bound,
                    upper_bound,
                    name,
                };
                model.quadratic_constraints.insert(model.quadratic_constraints.len() as i64, constraint);
            } else {
                let id = linear.ids.len() as i64;
                for (column, value) in terms {
                    matrix.row_ids.push(id);
                    matrix.column_ids.push(column);
                    matrix.coefficients.push(value);
                }
                linear.ids.push(id);
                linear.lower_bounds.push(lower_bound);
                linear.upper_bounds.push(upper_bound);
                linear.names.push(name);
            }
        }
        (model.objective, model.linear_constraints, model.linear_constraint_matrix) =
            (Some(objective), Some(linear), Some(matrix));
        Ok(())
    }

    /// Entries keep no line, to save memory, so the repeat is searched for.
    fn repeated_entry(&self, row: usize, column: u32) -> Problem {
        let (row, column) = (self.rows[row].name, self.columns[column as usize].name);
        let mentions = |fields: &[&str]| match fields {
            [first, pairs @ ..] if *first == column => pairs.iter().step_by(2).filter(|&&name| name == row).count(),
            _ => 0,
        };
        let mut seen = 0;
        let repeat = self.text.lines().flatten().find(|line| {
            seen += mentions(&Fields::free(line)).max(Fields::fixed(line).map_or(0, |fields| mentions(&fields)));
            seen > 1
        });
        let cause = format!(
            "column {} has a second entry in row {}; solvers add, replace or drop such entries",
            quoted(column),
            quoted(row)
        );
        self.text.problem(repeat.unwrap_or(column), cause)
    }
}
