//! The sections beyond linear programs: quadratic terms, special ordered sets, indicators and general constraints.

use std::collections::{BTreeMap, btree_map::Entry};

use super::{
    draft::{Draft, QuadraticPart, RowType},
    section::QuadraticForm,
};
use crate::{
    model::{Doubt, Function, General, Implication, Indicator, Set, Total},
    text::{number, quoted},
};

impl<'a> Draft<'a> {
    /// `row` is empty for the objective.
    pub(super) fn open_quadratic(&mut self, form: QuadraticForm, line: &'a str, row: &str) -> Result<(), String> {
        if row.is_empty() && form == QuadraticForm::WholeMatrix {
            return Err("QCMATRIX must name its row".into());
        }
        let row = (!row.is_empty())
            .then(|| self.row_index(row))
            .transpose()?
            .filter(|&row| Some(row) != self.model.objective);
        if row.is_some() && form != QuadraticForm::WholeMatrix {
            return Err("solvers disagree on the factor of a constraint's QSECTION: write it as QCMATRIX".into());
        }
        if self.quadratic.insert(row, QuadraticPart { form, cells: BTreeMap::new() }).is_some() {
            return Err(format!("{} is a second quadratic section for one row", quoted(line.trim())));
        }
        self.current_quadratic = row;
        Ok(())
    }

    pub(super) fn quadratic_term(&mut self, line: &'a str, fields: &[&'a str]) -> Result<(), String> {
        if fields.len() != 3 && fields.len() != 5 {
            return Err("expected two columns and a value".into());
        }
        for &[second, value] in fields[1..].as_chunks().0 {
            let a = self.column_index(fields[0])?;
            let b = self.column_index(second)?;
            let value = self.model.doubts.finite(value)?;
            let Some(part) = self.quadratic.get_mut(&self.current_quadratic) else { continue };
            if let Some(&(_, earlier)) =
                part.cells.get(&(b, a)).filter(|_| a != b && part.form == QuadraticForm::HalfTriangle)
            {
                let line = self.line_number(earlier);
                return Err(format!(
                    "this pair of columns is on line {line} already; this section holds one triangle, and QMATRIX both"
                ));
            }
            match part.cells.entry((a, b)) {
                Entry::Vacant(cell) => drop(cell.insert((value, line))),
                Entry::Occupied(mut cell) => {
                    // SCIP writes each square as two equal halves.
                    if a != b || cell.get().0 != value || part.form != QuadraticForm::WholeMatrix {
                        self.model.doubts.add(Doubt::RepeatedEntry, line);
                    }
                    cell.get_mut().0 = self.model.doubts.digits.add([cell.get().0, value].into_iter(), line);
                }
            }
        }
        Ok(())
    }

    /// As the plain sums of upper-triangular terms that MathOpt takes.
    pub(super) fn add_quadratic_parts(&mut self) {
        for (row, QuadraticPart { form, cells }) in std::mem::take(&mut self.quadratic) {
            self.model.quadratic.entry(row).or_default();
            for (&(a, b), &(value, line)) in &cells {
                let total = match form {
                    QuadraticForm::HalfTriangle if a != b => Total::Whole(value),
                    QuadraticForm::WholeMatrix => Total::Whole(value),
                    _ => Total::HalfOf(value),
                };
                if form != QuadraticForm::HalfTriangle && cells.get(&(b, a)).is_none_or(|&(mirror, _)| mirror != value)
                {
                    self.doubt(Doubt::UnmirroredTerm, line);
                }
                self.model.add_product(row, (a, b), total);
            }
        }
    }

    /// `S1 [SOS] [name] [priority]` opens a set. Its members follow as `[set] column [weight]` or `[set] column:weight`.
    pub(super) fn set_line(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let is_column = |name| self.find_column(name).is_some();
        let member = match *fields {
            [column, weight] | [_, column, weight]
                if is_column(column) && (number::parse(weight).is_some() || !is_column(weight)) =>
            {
                Some((column, Some(weight)))
            }
            [column] | [_, column] if is_column(column) => Some((column, None)),
            [pair] | [_, pair] => pair
                .rsplit_once(':')
                .filter(|(column, _)| is_column(column))
                .map(|(column, weight)| (column, Some(weight))),
            _ => None,
        };
        let is_type_two = fields[0].eq_ignore_ascii_case("S2");
        // A set or a column may itself be named S1.
        let continues_set = self
            .model
            .sets
            .last()
            .is_some_and(|set| set.name == fields[0] || member.is_some_and(|(column, _)| column == fields[0]));
        if (is_type_two || fields[0].eq_ignore_ascii_case("S1")) && !(continues_set && member.is_some()) {
            let named =
                if fields.len() > 2 && fields[1].eq_ignore_ascii_case("SOS") { &fields[2..] } else { &fields[1..] };
            let name = named.first().map_or("", |name| name.split(':').next().unwrap_or(name));
            if let Some(row) =
                named.get(1).filter(|word| number::parse(word).is_none() && self.find_row(word).is_some())
            {
                return Err(format!(
                    "the set takes its weights from row {}, which is not read: list them",
                    quoted(row)
                ));
            }
            self.model.sets.push(Set { is_type_two, name, members: Vec::new() });
            return Ok(());
        }
        let Some((column, weight)) = member else {
            let last = fields[fields.len() - 1];
            let column = last.rsplit_once(':').map_or(fields[fields.len().saturating_sub(2)], |(column, _)| column);
            return Err(self.column_index(column).err().unwrap_or("expected a column and its weight".into()));
        };
        let member = (self.column_index(column)?, weight.map(|weight| self.model.doubts.finite(weight)).transpose()?);
        // Members mostly follow their set's line, but those that name their set need not.
        let sets = &mut self.model.sets;
        let names_set = fields.len() == 2 + usize::from(member.1.is_some()) && fields[0] != "SOS";
        let named = names_set.then(|| sets.iter().rposition(|set| set.name == fields[0])).flatten();
        let set = named.or(sets.len().checked_sub(1)).map(|at| &mut sets[at]);
        let set = set.ok_or("a member comes before any line that opens a set with S1 or S2")?;
        set.members.push(member);
        Ok(())
    }

    /// A function and a name open a general constraint. Its result and then its arguments follow, one on each line.
    pub(super) fn general_line(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let column = self.find_column(fields[0]).filter(|_| fields.len() == 1);
        let is_constant = fields.len() == 1 && number::parse(fields[0]).is_some();
        if column.is_none() && !is_constant {
            let function = Function::named(fields[0]).filter(|_| fields.len() <= 2).ok_or_else(|| {
                let word = quoted(fields[0]);
                format!("{word} is no column, and no general constraint that optverify can express: it reads ABS, MIN, MAX, AND and OR")
            })?;
            self.end_general()?;
            let name = fields.get(1).copied().unwrap_or("");
            self.model.generals.push(General { name, function, result: 0, arguments: Vec::new(), constant: None });
            self.awaits_result = true;
            return Ok(());
        }
        let general = self.model.generals.last_mut().ok_or("expected a function such as MAX, and a name")?;
        match (column, std::mem::take(&mut self.awaits_result)) {
            (Some(column), true) => general.result = column,
            (Some(column), false) => general.arguments.push(column),
            (None, false) if general.constant.is_none() => {
                general.constant = Some(self.model.doubts.finite(fields[0])?)
            }
            (None, _) => return Err("expected a column".into()),
        }
        Ok(())
    }

    pub(super) fn end_general(&self) -> Result<(), String> {
        let Some(general) = self.model.generals.last() else { return Ok(()) };
        let fault = self.awaits_result.then_some("it has no result").or(general.fault());
        fault.map_or(Ok(()), |fault| Err(format!("general constraint {} is incomplete: {fault}", quoted(general.name))))
    }

    pub(super) fn indicator(&mut self, fields: &[&'a str]) -> Result<(), String> {
        let &[keyword, name, column, value] = fields else {
            return Err("expected IF, a row, a column, and 0 or 1".into());
        };
        let row = self.row_index(name)?;
        let column = self.column_index(column)?;
        let value = self.model.doubts.finite(value)?;
        let implication = match (keyword.to_ascii_uppercase().as_str(), value) {
            ("IF", 0.0 | 1.0) => Implication::If,
            ("OI", 0.0 | 1.0) => Implication::OnlyIf,
            ("FF", 0.0 | 1.0) => Implication::Both,
            _ => return Err("expected IF, a row, a column, and 0 or 1".into()),
        };
        if self.rows[row as usize].row_type == RowType::Free {
            return Err(format!("{} is an N row, which cannot have an indicator", quoted(name)));
        }
        match self.model.indicators.insert(row, Indicator { column, on_zero: value == 0.0, implication }) {
            Some(_) => Err(format!("row {} has a second indicator", quoted(name))),
            None => Ok(()),
        }
    }
}
