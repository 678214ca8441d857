//! Bases by name, and the MPS basis files that CBC and others write.

use optverify_proto::mathopt::{BasisProto, BasisStatusProto as Status, SparseBasisStatusVector};

use super::{File, named::Named, split_first, stated::Stated};
use crate::{Problem, problem::quoted, text::after};

/// `Unspecified` stands for nonbasic at whichever bound the entry has.
pub(super) struct Statuses<'a> {
    pub variables: Named<'a, Status>,
    pub rows: Named<'a, Status>,
}

impl<'a> Statuses<'a> {
    pub fn new(file: &File<'a>) -> Self {
        Self {
            variables: Named::new(file.text, file.model.variables()),
            rows: Named::new(file.text, file.model.rows()),
        }
    }

    /// Free rows, which solvers drop, are basic. If `has_defaults`, so are other rows that the file leaves out, and
    /// variables that it leaves out are nonbasic.
    pub fn into_basis(self, has_defaults: bool) -> BasisProto {
        let vector = |named: Named<'_, Status>, default: &dyn Fn(usize) -> Option<Status>| {
            let directory = named.directory;
            let (ids, statuses) = named.into_lists(default);
            let settle = |(id, status): (&i64, Status)| {
                let (lower, upper) =
                    directory.ids.binary_search(id).map_or((0.0, 0.0), |index| directory.bounds(index));
                i32::from(match status {
                    Status::Unspecified if lower.is_finite() => Status::AtLowerBound,
                    Status::Unspecified if upper.is_finite() => Status::AtUpperBound,
                    Status::Unspecified => Status::Free,
                    status => status,
                })
            };
            Some(SparseBasisStatusVector { values: ids.iter().zip(statuses).map(settle).collect(), ids })
        };
        let rows = self.rows.directory;
        BasisProto {
            variable_status: vector(self.variables, &|_| has_defaults.then_some(Status::Unspecified)),
            constraint_status: vector(self.rows, &|row| (has_defaults || rows.is_free(row)).then_some(Status::Basic)),
            ..BasisProto::default()
        }
    }
}

pub(super) fn is_mps_basis(file: &File<'_>) -> bool {
    let mut lines = file.uncommented();
    let is_basis_line = |line: &str| {
        ["XU", "XL", "UL", "LL", "BS", "ENDATA"].iter().any(|word| split_first(line).0.eq_ignore_ascii_case(word))
    };
    lines.next().is_some_and(|first| after(first, "NAME").is_some()) && lines.next().is_some_and(is_basis_line)
}

/// `XU` and `XL` make a column basic and put a row at its upper or lower bound. `UL` and `LL` place a column.
pub(super) fn read_mps_basis<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let mut statuses = Statuses::new(file);
    for line in file.uncommented().skip(1) {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        match (words.first().map(|kind| kind.to_ascii_uppercase()).as_deref(), &words[..]) {
            (Some("ENDATA"), _) => return Ok(Stated { basis: Some(statuses.into_basis(true)), ..Stated::default() }),
            (Some(kind @ ("XU" | "XL")), &[_, column, row, ..]) => {
                statuses.variables.set(column, Status::Basic)?;
                statuses.rows.set(row, if kind == "XU" { Status::AtUpperBound } else { Status::AtLowerBound })?;
            }
            (Some("UL"), &[_, column, ..]) => statuses.variables.set(column, Status::AtUpperBound)?,
            (Some("LL"), &[_, column, ..]) => statuses.variables.set(column, Status::Unspecified)?,
            // Clp's mark for a free or superbasic column that is not basic.
            (Some("BS"), &[_, column, ..]) => statuses.variables.set(column, Status::Free)?,
            _ => return Err(file.text.problem(line, format!("{} is not a line of an MPS basis", quoted(line)))),
        }
    }
    Err(file.text.problem_at_end(crate::mps::TRUNCATED))
}
