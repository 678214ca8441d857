//! A basis by name, and the three things that writers mean by a row's status.

use optverify_proto::mathopt::{BasisProto, BasisStatusProto as Status, SparseBasisStatusVector};

use super::named::{GUROBI_RANGE_PREFIX, Named};
use crate::{
    Model, Problem,
    model::{Directory, Helper, RowForm},
    text::Text,
};

/// What `XL` and `XU` say of a ranged row in an MPS basis file. A row with one bound is at that bound in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BasisRows {
    /// `XL` puts the row's activity at its lower bound, as CBC and CPLEX mean it.
    Activity,
    /// `XL` puts its slack at zero, and so its activity at its upper bound, as Xpress means it.
    Slack,
    /// `XL` puts its activity at its right-hand side, and `XU` at the other end of its range, as lp_solve means it.
    Rhs,
}

impl BasisRows {
    pub(crate) const ALL: [Self; 3] = [Self::Activity, Self::Slack, Self::Rhs];

    /// As `--basis-rows` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Activity => "activity",
            Self::Slack => "slack",
            Self::Rhs => "rhs",
        }
    }

    /// None if the model does not tell which bound is the right-hand side.
    pub(crate) fn status(self, is_upper: bool, form: Option<RowForm>) -> Option<Status> {
        let is_reversed = match self {
            Self::Activity => false,
            Self::Slack => true,
            Self::Rhs => form? == RowForm::Less,
        };
        Some(if is_upper == is_reversed { Status::AtLowerBound } else { Status::AtUpperBound })
    }
}

/// How far a file's statuses of rows can be taken at their word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum RowStatus {
    #[default]
    OfActivity,
    /// A row with one bound is at that bound, whichever is named.
    OfSlack,
}

/// `Unspecified` stands for nonbasic at whichever bound the entry has.
pub(crate) struct Statuses<'a> {
    model: &'a Model,
    pub variables: Named<'a, Status>,
    pub rows: Named<'a, Status>,
    /// By row: the statuses of the range columns that Gurobi added, and that the model lacks.
    ranges: Named<'a, Status>,
}

impl<'a> Statuses<'a> {
    pub fn new(text: &'a Text<'a>, model: &'a Model) -> Self {
        let rows = || Named::new(text, model.rows());
        Self { model, variables: Named::new(text, model.variables()), rows: rows(), ranges: rows() }
    }

    pub fn set_variable(&mut self, name: &str, place: &'a str, status: Status) -> Result<(), Problem> {
        match name.strip_prefix(GUROBI_RANGE_PREFIX).filter(|_| self.variables.find(name).is_none()) {
            Some(row) => self.ranges.set_named(row, place, status),
            None => self.variables.set_named(name, place, status),
        }
    }

    /// A ranged row of a model that Gurobi read is an equality with a range column, whose status counts.
    pub fn default_ranges_to_lower(&mut self) -> Result<(), Problem> {
        let rows = self.model.rows();
        let unset: Vec<usize> =
            (0..rows.len()).filter(|&row| rows.is_ranged(row) && self.ranges.get(row).is_none()).collect();
        unset.into_iter().try_for_each(|row| self.ranges.set_at(row, "", Status::AtLowerBound))
    }

    /// Free rows, which solvers drop, are basic. If `has_defaults`, so are other rows that the file leaves out, and
    /// variables that it leaves out are nonbasic.
    pub fn into_basis(self, has_defaults: bool) -> BasisProto {
        let variables = self.model.variables();
        let rows = self.model.rows();
        let variable = |index| {
            // Only Gurobi adds its range columns with a plus, and its bases treat them as it does any other.
            let is_ordinary = |helper: &Helper| matches!(*helper, Helper::Range { coefficient: 1.0, .. });
            let default = has_defaults && variables.helpers.get(&index).is_none_or(is_ordinary);
            self.variables.get(index).or(default.then_some(Status::Unspecified))
        };
        let is_joined =
            self.rows.has_joined_halves && rows.helpers.keys().all(|&second| self.rows.get(second).is_none());
        let row = |index| {
            let default = has_defaults && !(is_joined && rows.is_helper(index));
            let own = self.rows.get(index).or((default || rows.is_free(index)).then_some(Status::Basic));
            let adds_range = self.model.row_form(index) != Some(RowForm::Greater);
            match self.ranges.get(index).filter(|_| own != Some(Status::Basic)) {
                Some(Status::Basic) => Some(Status::Basic),
                Some(range) if (range == Status::AtUpperBound) == adds_range => Some(Status::AtLowerBound),
                Some(_) => Some(Status::AtUpperBound),
                None => own,
            }
        };
        BasisProto {
            variable_status: vector(variables, variable),
            constraint_status: vector(rows, row),
            ..Default::default()
        }
    }
}

fn vector(directory: &Directory, status: impl Fn(usize) -> Option<Status>) -> Option<SparseBasisStatusVector> {
    let entry = |index| {
        let status = status(index)?;
        Some((
            directory.ids[index],
            i32::from(if status == Status::Unspecified { nonbasic(directory, index) } else { status }),
        ))
    };
    let (ids, values) = (0..directory.len()).filter_map(entry).unzip();
    Some(SparseBasisStatusVector { ids, values })
}

fn nonbasic(directory: &Directory, index: usize) -> Status {
    match directory.bounds(index) {
        (lower, _) if lower.is_finite() => Status::AtLowerBound,
        (_, upper) if upper.is_finite() => Status::AtUpperBound,
        _ => Status::Free,
    }
}

/// Puts each nonbasic row that has one bound, or none, where it can be.
pub(super) fn settle_rows(basis: &mut BasisProto, rows: &Directory) {
    let statuses = basis.constraint_status.iter_mut().flat_map(|vector| vector.ids.iter().zip(&mut vector.values));
    for (&id, status) in statuses.filter(|(_, status)| **status != Status::Basic as i32) {
        if let Some(row) =
            rows.index(id).filter(|&row| !(rows.bounds(row).0.is_finite() && rows.bounds(row).1.is_finite()))
        {
            *status = nonbasic(rows, row).into();
        }
    }
}
