//! Hands what an adapter has gathered to the builder that the readers use.

use anyhow::{Context, bail, ensure};
use optverify_formats::{
    Model,
    parts::{Builder, Column, Cone, Function, General, Implication, Indicator, Row, Set, Total},
};
use pyo3::{
    prelude::*,
    pybacked::{PyBackedBytes, PyBackedStr},
};

use crate::buffers::{doubles, integers};

/// The row that stands for the objective.
const OBJECTIVE: i64 = -1;
/// The bits of a column's kind.
const INTEGER: i64 = 1;
const SEMI: i64 = 2;

/// As `_draft.py` describes it.
#[derive(FromPyObject)]
pub(crate) struct Draft {
    name: String,
    maximize: bool,
    offset: f64,
    infinity: f64,
    names: Vec<PyBackedStr>,
    /// Lower bounds, upper bounds and kinds.
    columns: [PyBackedBytes; 3],
    row_names: Vec<PyBackedStr>,
    /// Lower and upper bounds.
    rows: [PyBackedBytes; 2],
    /// Rows, columns and values.
    entries: [PyBackedBytes; 3],
    /// Rows, both columns, values, and whether each is to be halved.
    products: [PyBackedBytes; 5],
    quadratic_rows: Vec<u32>,
    /// The spans of the columns and of the rows that the adapter added.
    added_columns: Vec<(u32, u32)>,
    added_rows: Vec<(u32, u32)>,
    indicators: Vec<DraftIndicator>,
    sets: Vec<DraftSet>,
    cones: Vec<DraftCone>,
    generals: Vec<DraftGeneral>,
}

#[derive(FromPyObject)]
struct DraftIndicator {
    row: u32,
    column: i64,
    on_zero: bool,
    implication: String,
}

#[derive(FromPyObject)]
struct DraftSet {
    name: String,
    is_type_two: bool,
    members: Vec<(i64, Option<f64>)>,
}

#[derive(FromPyObject)]
struct DraftCone {
    name: String,
    start: u32,
    end: u32,
}

#[derive(FromPyObject)]
struct DraftGeneral {
    name: String,
    function: String,
    result: i64,
    arguments: Vec<i64>,
    constant: Option<f64>,
}

impl Draft {
    fn column(&self, index: i64) -> anyhow::Result<u32> {
        let count = self.names.len();
        ensure!((0..count as i64).contains(&index), "the model uses variable {index}, but has {count} variables");
        Ok(index as u32)
    }

    /// None for the objective.
    fn row(&self, index: i64) -> anyhow::Result<Option<u32>> {
        let count = self.row_names.len();
        ensure!((OBJECTIVE..count as i64).contains(&index), "the model uses row {index}, but has {count} rows");
        Ok(u32::try_from(index).ok())
    }

    pub fn to_model(&self) -> anyhow::Result<Model> {
        let mut builder = Builder::default();
        builder.name = &self.name;
        builder.maximize = self.maximize;
        builder.offset = self.offset;
        builder.may_repeat_columns = true;
        builder.added_columns.extend(self.added_columns.iter().flat_map(|&(start, end)| start..end));
        builder.added_rows.extend(self.added_rows.iter().flat_map(|&(start, end)| start..end));
        self.add_linear_parts(&mut builder)?;
        self.add_other_parts(&mut builder)?;
        Ok(builder.into_model())
    }

    fn add_linear_parts<'a>(&'a self, builder: &mut Builder<'a>) -> anyhow::Result<()> {
        let extended = |bound: f64| if bound.abs() >= self.infinity { f64::INFINITY.copysign(bound) } else { bound };
        let bounds = |lower: &'a [u8], upper: &'a [u8]| doubles(lower).map(extended).zip(doubles(upper).map(extended));
        let [lower, upper, kinds] = &self.columns;
        for ((name, (lower, upper)), kind) in self.names.iter().zip(bounds(lower, upper)).zip(integers(kinds)) {
            let is_integer = kind & INTEGER != 0;
            let is_semi = kind & SEMI != 0;
            builder.columns.push(Column { name, is_integer, is_semi, lower: Some(lower), upper: Some(upper) });
        }
        let rows = self.row_names.iter().zip(bounds(&self.rows[0], &self.rows[1]));
        builder.rows.extend(rows.map(|(name, (lower, upper))| Row::new(name, lower, upper)));
        let objective = builder.rows.len() as u32;
        ensure!(
            builder.columns.len() == self.names.len() && objective as usize == self.row_names.len(),
            "some bounds are missing"
        );
        builder.rows.push(Row::free(""));
        builder.objective = Some(objective);

        let [rows, columns, values] = &self.entries;
        builder.entries.reserve(doubles(values).len());
        for ((row, column), value) in integers(rows).zip(integers(columns)).zip(doubles(values)) {
            builder.add_entry(self.row(row)?.unwrap_or(objective), self.column(column)?, value);
        }
        Ok(())
    }

    fn add_other_parts<'a>(&'a self, builder: &mut Builder<'a>) -> anyhow::Result<()> {
        let [rows, firsts, seconds, values, halves] = &self.products;
        let totals = doubles(values).zip(integers(halves));
        for ((row, (first, second)), (value, is_halved)) in
            integers(rows).zip(integers(firsts).zip(integers(seconds))).zip(totals)
        {
            let total = if is_halved == 0 { Total::Whole(value) } else { Total::HalfOf(value) };
            builder.add_product(self.row(row)?, (self.column(first)?, self.column(second)?), total);
        }
        self.quadratic_rows.iter().for_each(|&row| builder.make_quadratic(row));
        for DraftIndicator { row, column, on_zero, implication } in &self.indicators {
            let implication = match implication.as_str() {
                "if" => Implication::If,
                "only if" => Implication::OnlyIf,
                "both" => Implication::Both,
                other => bail!("`{other}` is no kind of indicator"),
            };
            builder
                .indicators
                .insert(*row, Indicator { column: self.column(*column)?, on_zero: *on_zero, implication });
        }
        for DraftSet { name, is_type_two, members } in &self.sets {
            let members = members.iter().map(|&(column, weight)| Ok((self.column(column)?, weight)));
            builder.sets.push(Set {
                name,
                is_type_two: *is_type_two,
                members: members.collect::<anyhow::Result<_>>()?,
            });
        }
        builder.cones.extend(self.cones.iter().map(|cone| Cone { name: &cone.name, rows: cone.start..cone.end }));
        for DraftGeneral { name, function, result, arguments, constant } in &self.generals {
            let general = General {
                name,
                function: Function::named(function)
                    .with_context(|| format!("`{function}` is no general constraint"))?,
                result: self.column(*result)?,
                arguments: arguments.iter().map(|&column| self.column(column)).collect::<anyhow::Result<_>>()?,
                constant: *constant,
            };
            if let Some(fault) = general.fault() {
                bail!("general constraint `{name}` is malformed: {fault}");
            }
            builder.generals.push(general);
        }
        Ok(())
    }
}
