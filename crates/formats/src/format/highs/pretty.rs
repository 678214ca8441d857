//! HiGHS's pretty style: tables of `index [status] lower upper [primal] [dual] [type] name`, with six digits.

use optverify_proto::mathopt::{BasisStatusProto as Status, DualSolutionProto, SolutionStatusProto};

use crate::{
    Problem,
    answer::{File, Named, Stated, Status as Ending, Statuses},
    model::Directory,
    text::{Opening, after, number, split_first, split_last},
};

pub(super) fn basis_status(word: &str) -> Option<Status> {
    match word.to_ascii_uppercase().as_str() {
        "LB" => Some(Status::AtLowerBound),
        "UB" => Some(Status::AtUpperBound),
        "FX" => Some(Status::FixedValue),
        "FR" => Some(Status::Free),
        "BS" => Some(Status::Basic),
        "NB" => Some(Status::Unspecified),
        _ => None,
    }
}

struct Table<'a> {
    values: Named<'a, f64>,
    multipliers: Named<'a, f64>,
    has_types: bool,
}

impl<'a> Table<'a> {
    fn new(file: &File<'a>, directory: &'a Directory) -> Self {
        Self {
            values: Named::new(file.text, directory),
            multipliers: Named::new(file.text, directory),
            has_types: false,
        }
    }

    fn entry(&mut self, file: &File<'a>, line: &'a str, statuses: &mut Named<'a, Status>) -> Result<(), Problem> {
        let mut rest = split_first(line).1;
        let status = basis_status(split_first(rest).0);
        rest = if status.is_some() { split_first(rest).1 } else { rest };
        // The last word is always the name, or part of it, even if it looks like a number.
        let mut numbers = Vec::new();
        while let (word, following) = split_first(rest)
            && numbers.len() < 4
            && !following.is_empty()
            && number::parse(word).is_some()
        {
            numbers.push(word);
            rest = following;
        }
        let name = if self.has_types { split_first(rest).1 } else { rest };
        if numbers.len() < 2 {
            return Err(file.text.problem(line, "expected an index, a status, bounds, values and a name"));
        }
        for (word, named) in numbers[2..].iter().zip([&mut self.values, &mut self.multipliers]) {
            named.set(name, file.number(word)?)?;
        }
        status.map_or(Ok(()), |status| statuses.set(name, status))
    }
}

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    opening.line(0).eq_ignore_ascii_case("Columns") && opening.starts(1, "Index")
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let mut columns = Table::new(file, file.model.variables());
    let mut rows = Table::new(file, file.model.rows());
    let mut statuses = Statuses::new(file.text, file.model);
    let mut stated = Stated::default();
    let mut in_rows = false;
    for line in file.uncommented()?.into_iter().skip(1) {
        let (table, statuses) =
            if in_rows { (&mut rows, &mut statuses.rows) } else { (&mut columns, &mut statuses.variables) };
        let heading = line.to_ascii_lowercase();
        if heading == "rows" {
            in_rows = true;
        } else if heading.starts_with("index") {
            table.has_types = heading.contains("type");
        } else if after(&heading, "Model status:").is_some() {
            stated.status = line.split_once(':').map(|(_, status)| Ending::of(status.trim()));
        } else if after(&heading, "Objective value:").is_some() {
            stated.point.objective = Some(split_last(line).1)
                .filter(|_| !columns.values.is_empty())
                .map(|word| file.number(word))
                .transpose()?;
        } else if after(&heading, "Objective bound:").is_some() {
            stated.bound = Some(file.bound(split_last(line).1)?);
        } else if !heading.starts_with("mip") {
            table.entry(file, line, statuses)?;
        }
    }
    if stated.status.is_none() {
        return Err(file.truncated("the model's status"));
    }
    // This style does not say whether its solutions are feasible, so only those of an optimum are claimed.
    let status =
        if stated.is_called_optimal() { SolutionStatusProto::Feasible } else { SolutionStatusProto::Undetermined };
    stated.point.status = Some(status);
    stated.point.values = (!columns.values.is_empty()).then(|| columns.values.into_vector(false));
    stated.dual = (!columns.multipliers.is_empty()).then(|| DualSolutionProto {
        dual_values: Some(rows.multipliers.into_vector(false)),
        reduced_costs: Some(columns.multipliers.into_vector(false)),
        feasibility_status: status.into(),
        ..DualSolutionProto::default()
    });
    stated.basis = (!statuses.variables.is_empty()).then(|| statuses.into_basis(false));
    Ok(stated)
}
