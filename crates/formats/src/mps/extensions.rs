//! The sections beyond linear programs: quadratic terms, special ordered sets and indicators.

use std::collections::BTreeMap;

use optverify_proto::mathopt::{LinearExpressionProto, SosConstraintProto, SparseDoubleMatrixProto};

use super::{
    draft::{Doubt, Draft, RowType},
    fields::finite,
    section::QuadraticForm,
};
use crate::problem::quoted;

#[derive(Debug)]
pub(super) struct QuadraticPart<'a> {
    form: QuadraticForm,
    /// Each with its line.
    cells: BTreeMap<(u32, u32), (f64, &'a str)>,
}

#[derive(Debug)]
pub(super) struct Set<'a> {
    pub is_type_two: bool,
    name: &'a str,
    members: Vec<(u32, f64)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Indicator {
    pub column: u32,
    pub on_zero: bool,
}

impl<'a> Draft<'a> {
    /// `row` is empty for the objective.
    pub(super) fn open_quadratic(&mut self, form: QuadraticForm, line: &'a str, row: &str) -> Result<(), String> {
        if row.is_empty() && form == QuadraticForm::WholeMatrix {
            return Err("QCMATRIX must name its row".into());
        }
        let row =
            (!row.is_empty()).then(|| self.row_index(row)).transpose()?.filter(|&row| Some(row) != self.objective);
        if row.is_some() && form != QuadraticForm::WholeMatrix {
            return Err("solvers disagree on the factor of a constraint's QSECTION: write it as QCMATRIX".into());
        }
        if self.quadratic.insert(row, QuadraticPart { form, cells: BTreeMap::new() }).is_some() {
            return Err(format!("{} is a second quadratic section for one row", quoted(line.trim())));
        }
        self.current_quadratic = row;
        Ok(())
    }

    pub(super) fn quadratic_term(&mut self, line: &'a str, fields: &[&str]) -> Result<(), String> {
        if fields.len() != 3 && fields.len() != 5 {
            return Err("expected two columns and a value".into());
        }
        for &[second, value] in fields[1..].as_chunks().0 {
            let (a, b, value) = (self.column_index(fields[0])?, self.column_index(second)?, finite(value)?);
            let Some(part) = self.quadratic.get_mut(&self.current_quadratic) else { continue };
            let is_triangle = part.form == QuadraticForm::HalfTriangle;
            if let Some((_, earlier)) =
                part.cells.insert(if is_triangle { (a.min(b), a.max(b)) } else { (a, b) }, (value, line))
            {
                let hint = if is_triangle { "; this section holds one triangle, and QMATRIX both" } else { "" };
                return Err(format!(
                    "this pair of columns is on line {} already{hint}",
                    self.text.line_number(earlier)
                ));
            }
        }
        Ok(())
    }

    /// The plain sum of upper-triangular terms that MathOpt takes.
    pub(super) fn take_quadratic(&mut self, row: Option<u32>) -> Option<SparseDoubleMatrixProto> {
        let QuadraticPart { form, cells } = self.quadratic.remove(&row)?;
        let mut terms = BTreeMap::new();
        for (&(a, b), &(value, line)) in &cells {
            let factor = match form {
                QuadraticForm::HalfTriangle if a != b => 1.0,
                QuadraticForm::WholeMatrix => 1.0,
                _ => 0.5,
            };
            if form != QuadraticForm::HalfTriangle && cells.get(&(b, a)).is_none_or(|&(mirror, _)| mirror != value) {
                self.doubt(Doubt::UnmirroredTerm, line);
            }
            *terms.entry((a.min(b), a.max(b))).or_insert(0.0) += factor * value;
        }
        terms.retain(|_, value| *value != 0.0);
        let (row_ids, column_ids) = terms.keys().map(|&(a, b)| (i64::from(a), i64::from(b))).unzip();
        Some(SparseDoubleMatrixProto { row_ids, column_ids, coefficients: terms.into_values().collect() })
    }

    /// `S1 [SOS] [name] [priority]` opens a set. Its members follow as `[set] column weight` or `[set] column:weight`.
    pub(super) fn set_line(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let member = match *fields {
            [column, weight] | [_, column, weight] if self.find_column(column).is_some() => Some((column, weight)),
            [pair] | [_, pair] => pair.rsplit_once(':').filter(|(column, _)| self.find_column(column).is_some()),
            _ => None,
        };
        let is_type_two = fields[0].eq_ignore_ascii_case("S2");
        // A set or a column may itself be named S1.
        let continues_set = self
            .sets
            .last()
            .is_some_and(|set| set.name == fields[0] || member.is_some_and(|(column, _)| column == fields[0]));
        if (is_type_two || fields[0].eq_ignore_ascii_case("S1")) && !(continues_set && member.is_some()) {
            let named =
                if fields.len() > 2 && fields[1].eq_ignore_ascii_case("SOS") { &fields[2..] } else { &fields[1..] };
            let name = named.first().map_or("", |name| name.split(':').next().unwrap_or(name));
            self.sets.push(Set { is_type_two, name, members: Vec::new() });
            return Ok(());
        }
        let Some((column, weight)) = member else {
            let last = fields[fields.len() - 1];
            let column = last.rsplit_once(':').map_or(fields[fields.len().saturating_sub(2)], |(column, _)| column);
            return Err(self.column_index(column).err().unwrap_or("expected a column and its weight".into()));
        };
        let member = (self.column_index(column)?, finite(weight)?);
        let set = self.sets.last_mut().ok_or("a member comes before any line that opens a set with S1 or S2")?;
        set.members.push(member);
        Ok(())
    }

    pub(super) fn indicator(&mut self, fields: &[&str]) -> Result<(), String> {
        let &[keyword, name, column, value] = fields else {
            return Err("expected IF, a row, a column, and 0 or 1".into());
        };
        let (row, column, value) = (self.row_index(name)?, self.column_index(column)?, finite(value)?);
        if !keyword.eq_ignore_ascii_case("IF") || (value != 0.0 && value != 1.0) {
            return Err("expected IF, a row, a column, and 0 or 1".into());
        }
        if self.rows[row as usize].row_type == RowType::Free {
            return Err(format!("{} is an N row, which cannot have an indicator", quoted(name)));
        }
        match self.indicators.insert(row, Indicator { column, on_zero: value == 0.0 }) {
            Some(_) => Err(format!("row {} has a second indicator", quoted(name))),
            None => Ok(()),
        }
    }
}

impl Set<'_> {
    /// Files often give every set one name, such as `SOS`, which MathOpt would refuse. `keeps_name` is false for those.
    pub(super) fn to_proto(&self, keeps_name: impl FnOnce(&str) -> bool) -> SosConstraintProto {
        let expression = |&(column, _): &(u32, f64)| LinearExpressionProto {
            ids: vec![column.into()],
            coefficients: vec![1.0],
            offset: 0.0,
        };
        SosConstraintProto {
            expressions: self.members.iter().map(expression).collect(),
            weights: self.members.iter().map(|&(_, weight)| weight).collect(),
            name: if keeps_name(self.name) { self.name.into() } else { String::new() },
        }
    }
}
