//! A basis's statuses, and what each asks of its entry's bounds, activity and multiplier.

use optverify_proto::mathopt::{BasisProto, BasisStatusProto as Status, SparseBasisStatusVector};

use crate::{
    arithmetic::exact::Range,
    model::{Item, Kind, Model},
};

/// The statuses of a well-formed basis, which lists every id in order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Statuses<'a> {
    model: &'a Model,
    rows: &'a [i32],
    variables: &'a [i32],
    /// Read lower for upper on the constraints, and upper for lower.
    swapped: bool,
}

impl<'a> Statuses<'a> {
    pub const KINDS: [Kind; 2] = [Kind::Variable, Kind::LinearConstraint];

    pub fn new(model: &'a Model, basis: &'a BasisProto) -> Self {
        let values =
            |vector: &'a Option<SparseBasisStatusVector>| vector.as_ref().map_or(&[][..], |vector| &vector.values);
        Self {
            model,
            rows: values(&basis.constraint_status),
            variables: values(&basis.variable_status),
            swapped: false,
        }
    }

    /// As a solver that speaks of slacks would have meant them.
    pub fn swapped(self) -> Self {
        Self { swapped: true, ..self }
    }

    pub fn get(&self, item: Item) -> Status {
        let is_row = item.kind != Kind::Variable;
        match Status::try_from(if is_row { self.rows } else { self.variables }[item.index]).unwrap_or_default() {
            Status::AtLowerBound if is_row && self.swapped => Status::AtUpperBound,
            Status::AtUpperBound if is_row && self.swapped => Status::AtLowerBound,
            status => status,
        }
    }

    pub fn name(&self, item: Item) -> &'static str {
        self.get(item).as_str_name().trim_start_matches("BASIS_STATUS_")
    }

    /// The variables first.
    pub fn basic(&self) -> Vec<Item> {
        let all = |kind| (0..self.model.labels(kind).len()).map(move |index| Item::new(kind, index));
        Self::KINDS.into_iter().flat_map(all).filter(|&item| self.get(item) == Status::Basic).collect()
    }

    pub fn bounds(&self, item: Item) -> Range {
        self.model.bounded(item.kind).range(item.index)
    }

    pub fn fits_bounds(&self, item: Item) -> bool {
        let Range { lower, upper } = self.bounds(item);
        match self.get(item) {
            Status::AtLowerBound => lower.is_finite(),
            Status::AtUpperBound => upper.is_finite(),
            Status::FixedValue => lower == upper,
            Status::Free => !lower.is_finite() && !upper.is_finite(),
            Status::Basic | Status::Unspecified => true,
        }
    }

    /// The bound that the entry is at, if any.
    pub fn resting_value(&self, item: Item) -> Option<f64> {
        match self.get(item) {
            Status::AtLowerBound | Status::FixedValue => Some(self.bounds(item).lower),
            Status::AtUpperBound => Some(self.bounds(item).upper),
            _ => None,
        }
    }

    /// A basic entry's multiplier is zero.
    pub fn complementary_multipliers(&self, item: Item) -> Range {
        if self.get(item) == Status::Basic { Range::ZERO } else { Range::ALL }
    }

    /// `s * w >= 0` at a lower bound, `s * w <= 0` at an upper one, and `w = 0` if free.
    pub fn feasible_multipliers(&self, item: Item) -> Range {
        let bounds = self.bounds(item);
        let maximize = self.model.maximize;
        match self.get(item) {
            _ if bounds.lower == bounds.upper => Range::ALL,
            Status::AtLowerBound => Range::signs(maximize, !maximize),
            Status::AtUpperBound => Range::signs(!maximize, maximize),
            Status::Free => Range::ZERO,
            _ => Range::ALL,
        }
    }
}
