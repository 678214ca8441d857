//! What MathOpt has no words for, in those that it has: semi-continuous variables, general constraints, and the
//! converses of indicator constraints.
//!
//! Each is rewritten with helper variables whose values follow from the others. With those values every added constraint
//! holds but the user's own, so a miss is reported there. All that is added is recorded as an origin.

use std::collections::BTreeMap;

use optverify_decimal::Decimal;
use optverify_proto::{
    mathopt::{IndicatorConstraintProto, SparseDoubleVectorProto, VariablesProto},
    v1::{EntityKind, OriginKind},
};

use super::{
    builder::{Function, General},
    helpers::{CHOICE_SUFFIX, CONDITION_SUFFIX, SWITCH_SUFFIX},
    origins::Origins,
    spellings::Numbering,
};

/// By how much CPLEX has a row missed for it not to hold, where its activity need not be an integer.
const STRICTNESS: f64 = 1e-3;
/// A function's arguments are spelled out in names up to this many.
const MAX_SPELLED: usize = 4;
const INFINITY: f64 = f64::INFINITY;

pub(super) fn vector(terms: impl Iterator<Item = (u32, f64)>) -> Option<SparseDoubleVectorProto> {
    let (ids, values) = terms.map(|(column, value)| (i64::from(column), value)).unzip();
    Some(SparseDoubleVectorProto { ids, values })
}

pub(super) fn push<T>(map: &mut BTreeMap<i64, T>, constraint: T) {
    map.insert(map.len() as i64, constraint);
}

pub(super) struct AddedRow {
    pub origin: OriginKind,
    pub name: String,
    pub lower: f64,
    pub upper: f64,
    /// By increasing column.
    pub terms: Vec<(u32, f64)>,
}

pub(super) struct Rewriting<'p, 'a> {
    pub variables: &'p mut VariablesProto,
    pub indicators: &'p mut BTreeMap<i64, IndicatorConstraintProto>,
    pub names: &'p mut Numbering<'a>,
    pub rows: Vec<AddedRow>,
    pub origins: &'p mut Origins,
    /// What is being rewritten.
    pub origin: OriginKind,
}

/// `factor * x[column]`, or with no column the factor alone.
struct Operand {
    column: Option<u32>,
    factor: f64,
    label: String,
}

impl Rewriting<'_, '_> {
    fn label(&self, column: u32) -> String {
        match self.variables.names[column as usize].as_str() {
            "" => format!("#{column}"),
            name => name.into(),
        }
    }

    fn add_variable(&mut self, name: String, (lower, upper): (f64, f64), is_integer: bool) -> u32 {
        let column = self.variables.ids.len();
        self.origins.add(self.origin, EntityKind::Variable, column as i64);
        self.variables.ids.push(column as i64);
        self.variables.lower_bounds.push(lower);
        self.variables.upper_bounds.push(upper);
        self.variables.integers.push(is_integer);
        self.variables.names.push(name);
        column as u32
    }

    fn add_binary(&mut self, name: String) -> u32 {
        self.add_variable(name, (0.0, 1.0), true)
    }

    fn add_row(&mut self, name: String, (lower, upper): (f64, f64), terms: Vec<(u32, f64)>) {
        self.rows.push(AddedRow { origin: self.origin, name, lower, upper, terms });
    }

    fn add_indicator(
        &mut self,
        name: String,
        (trigger, activate_on_zero): (u32, bool),
        (lower_bound, upper_bound): (f64, f64),
        expression: Option<SparseDoubleVectorProto>,
    ) {
        self.origins.add(self.origin, EntityKind::IndicatorConstraint, self.indicators.len() as i64);
        let indicator_id = Some(trigger.into());
        push(
            self.indicators,
            IndicatorConstraintProto { indicator_id, activate_on_zero, expression, lower_bound, upper_bound, name },
        );
    }

    /// Lets a variable be zero as well as within its bounds: a binary switch chooses which of the two must hold.
    pub fn semi_continuous(&mut self, index: usize) {
        let lower = self.variables.lower_bounds[index];
        let upper = self.variables.upper_bounds[index];
        if (lower..=upper).contains(&0.0) {
            return;
        }
        self.origin = OriginKind::SemiContinuous;
        self.origins.pin(self.origin, index as i64);
        self.variables.lower_bounds[index] = lower.min(0.0);
        self.variables.upper_bounds[index] = upper.max(0.0);
        let label = self.label(index as u32);
        let switch = self.add_binary(format!("{label}{SWITCH_SUFFIX}"));
        let alone = || vector([(index as u32, 1.0)].into_iter());
        self.add_indicator(
            format!("{label} is within its bounds unless it is 0"),
            (switch, false),
            (lower, upper),
            alone(),
        );
        self.add_indicator(format!("{label} is 0 unless it is within its bounds"), (switch, true), (0.0, 0.0), alone());
    }

    /// `abs` is the greater of `x` and `-x`. Of binaries, `and` is the least and `or` the greatest.
    fn operands(&self, general: &General<'_>) -> Vec<Operand> {
        let variable = |&column: &u32| Operand { column: Some(column), factor: 1.0, label: self.label(column) };
        let mut operands: Vec<_> = general.arguments.iter().map(variable).collect();
        let constant = match general.function {
            Function::Abs => {
                operands.push(Operand { factor: -1.0, label: format!("-{}", operands[0].label), ..operands[0] });
                None
            }
            Function::And => operands.is_empty().then_some(1.0),
            Function::Or => operands.is_empty().then_some(0.0),
            Function::Min | Function::Max => general.constant,
        };
        operands.extend(constant.map(|factor| Operand { column: None, factor, label: factor.to_string() }));
        operands
    }

    /// Gurobi holds each variable of `and` and `or` to 0 or 1, whatever its type and bounds, and SCIP takes no others.
    fn make_binary(&mut self, column: u32) {
        let index = column as usize;
        self.variables.integers[index] = true;
        self.variables.lower_bounds[index] = self.variables.lower_bounds[index].clamp(0.0, INFINITY);
        self.variables.upper_bounds[index] = self.variables.upper_bounds[index].clamp(-INFINITY, 1.0);
        self.origins.pin(OriginKind::GeneralConstraint, column.into());
    }

    /// The user's row equates the result with a helper for the function's value. That helper is no less than any operand,
    /// and no more than one that a binary picks; or the reverse for a minimum.
    pub fn general(&mut self, general: &General<'_>) {
        self.origin = OriginKind::GeneralConstraint;
        if matches!(general.function, Function::And | Function::Or) {
            for &column in general.arguments.iter().chain([&general.result]) {
                self.make_binary(column);
            }
        }
        let operands = self.operands(general);
        let arguments = if general.function == Function::Abs { &operands[..1] } else { &operands[..] };
        let mut spelled: Vec<&str> = arguments.iter().take(MAX_SPELLED).map(|operand| operand.label.as_str()).collect();
        spelled.extend((arguments.len() > MAX_SPELLED).then_some("..."));
        let call = format!("{}({})", general.function.name(), spelled.join(", "));
        let name = match general.name {
            "" => self.names.distinct(format!("{} = {call}", self.label(general.result))),
            name => self.names.distinct(name.to_owned()),
        };
        let value = self.add_variable(format!("{call} in {name}"), (-INFINITY, INFINITY), false);
        self.add_row(name.clone(), (0.0, 0.0), vec![(general.result, 1.0), (value, -1.0)]);

        let is_greatest = matches!(general.function, Function::Abs | Function::Max | Function::Or);
        let mut choices = Vec::new();
        for (number, Operand { column, factor, label }) in (1..).zip(operands) {
            let side = if column.is_some() { 0.0 } else { factor };
            let terms: Vec<_> = column.map(|column| (column, -factor)).into_iter().chain([(value, 1.0)]).collect();
            let at_least = (side, INFINITY);
            let at_most = (-INFINITY, side);
            let (always, if_chosen) = if is_greatest { (at_least, at_most) } else { (at_most, at_least) };
            let part = format!("{name}, argument {number}, {label}");
            let choice = self.add_binary(format!("{part}{CHOICE_SUFFIX}"));
            self.add_indicator(part.clone(), (choice, false), if_chosen, vector(terms.iter().copied()));
            self.add_row(part, always, terms);
            choices.push((choice, 1.0));
        }
        self.add_row(format!("{name}, one argument"), (1.0, 1.0), choices);
    }

    /// While the indicator is off, its row does not hold: the activity is beyond one side.
    pub fn converse(&mut self, original: IndicatorConstraintProto) {
        let IndicatorConstraintProto { indicator_id, activate_on_zero, expression, lower_bound, upper_bound, name } =
            original;
        self.origin = OriginKind::Converse;
        let off = (indicator_id.unwrap_or_default() as u32, !activate_on_zero);
        let is_whole = expression
            .iter()
            .flat_map(|terms| terms.ids.iter().zip(&terms.values))
            .all(|(&id, value)| self.variables.integers[id as usize] && value.fract() == 0.0);
        // The nearest value beyond a side, in this direction.
        let beyond = |side: f64, direction: f64| {
            let side = direction * side;
            direction
                * if is_whole { side.floor() + 1.0 } else { (Decimal::of(side) + Decimal::of(STRICTNESS)).nearest() }
        };
        let below = lower_bound.is_finite().then(|| (-INFINITY, beyond(lower_bound, -1.0)));
        let above = upper_bound.is_finite().then(|| (beyond(upper_bound, 1.0), INFINITY));
        if let (Some(side), None) | (None, Some(side)) = (below, above) {
            return self.add_indicator(name, off, side, expression);
        }
        let label = if name.is_empty() { format!("indicator #{}", self.indicators.len()) } else { name.clone() };
        let mut conditions = Vec::new();
        for (word, side) in [("below", below), ("above", above)] {
            let Some(side) = side else { continue };
            let condition = self.add_binary(format!("{label}, {word}{CONDITION_SUFFIX}"));
            self.add_indicator(format!("{label}, {word}"), (condition, false), side, expression.clone());
            conditions.push((condition, 1.0));
        }
        self.add_indicator(name, off, (1.0, INFINITY), vector(conditions.into_iter()));
    }
}
