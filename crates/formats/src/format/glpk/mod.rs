//! GLPK's solution files, which HiGHS can write too: `-w`, by position, and the report of `-o`, by name.

mod order;
mod positional;
mod report;

use optverify_proto::mathopt::{BasisStatusProto as BasisStatus, SolutionStatusProto};
pub(crate) use positional::read as read_positional;
pub(crate) use report::read as read_report;

use crate::{
    answer::{File, Named, Stated, Status, Statuses},
    model::Sense,
    text::{Opening, Problem, after, split_first, split_last},
};

pub(crate) fn is_positional(opening: &Opening<'_>) -> bool {
    let is_solution_line = |line: &&str| ["s bas", "s mip", "s ipt"].iter().any(|start| after(line, start).is_some());
    opening.lines.iter().find(|line| split_first(line).0 != "c").is_some_and(is_solution_line)
        || opening.starts(0, "c Problem:")
}

pub(crate) fn is_report(opening: &Opening<'_>) -> bool {
    opening.starts(0, "Problem:") && opening.starts(1, "Rows:")
}

/// The lines above the values, which both styles have.
#[derive(Default)]
struct Header<'a> {
    status: Option<&'a str>,
    /// Empty if the objective has none, and None if the file does not say.
    objective_name: Option<&'a str>,
    /// Not yet read as a number, since HiGHS writes `inf` where it has no point.
    objective: Option<&'a str>,
    sense: Option<(Sense, &'a str)>,
}

impl<'a> Header<'a> {
    fn line(&mut self, line: &'a str) {
        self.status = after(line, "Status:").or(self.status);
        if let Some(rest) = after(line, "Objective:") {
            let (rest, sense) = rest.rsplit_once('(').unwrap_or((rest, ""));
            let (name, value) = split_last(rest.trim_end());
            let sense = [("MIN", Sense::Minimize), ("MAX", Sense::Maximize)]
                .into_iter()
                .find(|(word, _)| after(sense, word).is_some());
            (self.objective_name, self.objective) = (Some(name.trim_end_matches(['=', ' ', '\t'])), Some(value));
            self.sense = sense.map(|(_, sense)| (sense, line));
        }
    }
}

/// A row or a column.
#[derive(Clone, Copy)]
struct Entry<'a> {
    line: &'a str,
    status: Option<BasisStatus>,
    value: f64,
    multiplier: Option<f64>,
}

/// The entries, each with its index in the model.
struct Solution<'a> {
    rows: Vec<(usize, Entry<'a>)>,
    columns: Vec<(usize, Entry<'a>)>,
    /// Whether the point is called feasible. None if it is undefined.
    is_feasible: Option<bool>,
    is_dual_feasible: bool,
}

impl<'a> Solution<'a> {
    fn into_stated(self, file: &File<'a>, header: &Header<'a>, status: Status) -> Result<Stated<'a>, Problem> {
        let mut stated = Stated { status: Some(status), sense: header.sense, ..Stated::default() };
        let Some(is_feasible) = self.is_feasible.filter(|_| !self.columns.is_empty()) else {
            return header.objective.map(|word| file.bound(word)).transpose().map(|_| stated);
        };
        let variables = file.model.variables();
        let rows = file.model.rows();
        let mut statuses = Statuses::new(file.text, file.model);
        let [mut point, mut costs, mut multipliers] =
            [variables, variables, rows].map(|names| Named::new(file.text, names));
        for (entries, multipliers, statuses) in
            [(&self.columns, &mut costs, &mut statuses.variables), (&self.rows, &mut multipliers, &mut statuses.rows)]
        {
            for &(index, entry) in entries {
                entry.multiplier.map_or(Ok(()), |multiplier| multipliers.set_at(index, entry.line, multiplier))?;
                entry.status.map_or(Ok(()), |status| statuses.set_at(index, entry.line, status))?;
            }
        }
        self.columns.iter().try_for_each(|&(index, entry)| point.set_at(index, entry.line, entry.value))?;
        let claimed =
            |is_claimed| if is_claimed { SolutionStatusProto::Feasible } else { SolutionStatusProto::Undetermined };
        stated.point.values = Some(point.into_vector(false));
        stated.point.objective = header.objective.map(|word| file.number(word)).transpose()?;
        stated.point.status = Some(claimed(is_feasible));
        stated.set_dual(file, (multipliers, costs), claimed(self.is_dual_feasible));
        stated.basis =
            (!statuses.variables.is_empty() || !statuses.rows.is_empty()).then(|| statuses.into_basis(false));
        Ok(stated)
    }
}
