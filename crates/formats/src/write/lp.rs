//! A model as an LP file, in the part of the format that solvers agree on.
//!
//! A ranged constraint becomes two. A cone becomes a quadratic constraint on new variables, and so does a set's member
//! that is no plain variable.

use std::{collections::HashMap, fmt::Write};

use optverify_proto::mathopt::{
    IndicatorConstraintProto, LinearExpressionProto, ModelProto, SecondOrderConeConstraintProto, SosConstraintProto,
    SparseDoubleMatrixProto, SparseDoubleVectorProto,
};

use super::names::Namer;

const INFINITY: f64 = f64::INFINITY;
/// Solvers take a bound of this size for an infinite one.
const SOLVERS_INFINITY: f64 = 1e20;
/// A line is broken at the first term that starts beyond this.
const WIDTH: usize = 100;

/// An LP file, and what had to change for it.
#[derive(Debug)]
pub struct Written {
    /// The whole file.
    pub text: String,
    /// Where the file differs from the model.
    pub warnings: Vec<String>,
}

struct Variable {
    name: String,
    bounds: (f64, f64),
    is_integer: bool,
    is_indicator: bool,
}

/// The words of a sum, each with its sign.
type Terms = Vec<String>;

fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        INFINITY => if value < 0.0 { "-inf" } else { "+inf" }.into(),
        1e-5..1e15 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

fn term(coefficient: f64, name: &str) -> String {
    let sign = if coefficient < 0.0 { '-' } else { '+' };
    if coefficient.abs() == 1.0 {
        format!("{sign} {name}")
    } else {
        format!("{sign} {} {name}", number(coefficient.abs()))
    }
}

fn push_line(text: &mut String, words: impl IntoIterator<Item = impl AsRef<str>>) {
    let mut start = text.len();
    for word in words {
        if text.len() - start > WIDTH && word.as_ref().starts_with(['+', '-']) {
            start = text.len();
            text.push_str("\n  ");
        }
        let _ = write!(text, " {}", word.as_ref());
    }
    text.push('\n');
}

fn push_section(text: &mut String, heading: &str, lines: impl Iterator<Item = String>) {
    for (position, line) in lines.enumerate() {
        let _ = if position == 0 { writeln!(text, "{heading}\n {line}") } else { writeln!(text, " {line}") };
    }
}

struct Writer {
    variables: Vec<Variable>,
    places: HashMap<i64, usize>,
    variable_names: Namer,
    row_names: Namer,
    rows: String,
    sets: Vec<String>,
    has_huge_bound: bool,
}

impl Writer {
    fn new(model: &ModelProto) -> Self {
        let own = model.variables.clone().unwrap_or_default();
        let rows = model.linear_constraints.iter();
        let row_names = (rows.flat_map(|rows| &rows.names))
            .chain(model.objective.iter().map(|objective| &objective.name))
            .chain(model.quadratic_constraints.values().map(|one| &one.name))
            .chain(model.second_order_cone_constraints.values().map(|one| &one.name))
            .chain(model.indicator_constraints.values().map(|one| &one.name))
            .chain(model.sos1_constraints.values().chain(model.sos2_constraints.values()).map(|one| &one.name));
        let mut variable_names = Namer::new(own.names.iter().map(String::as_str));
        let variable = |(index, id): (usize, &i64)| Variable {
            name: variable_names.name(own.names.get(index).map_or("", String::as_str), || format!("x{id}")),
            bounds: (own.lower_bounds[index], own.upper_bounds[index]),
            is_integer: own.integers[index],
            is_indicator: false,
        };
        Self {
            variables: own.ids.iter().enumerate().map(variable).collect(),
            places: own.ids.iter().copied().zip(0..).collect(),
            variable_names,
            row_names: Namer::new(row_names.map(String::as_str)),
            rows: String::new(),
            sets: Vec::new(),
            has_huge_bound: false,
        }
    }

    fn name_of(&self, id: i64) -> &str {
        &self.variables[self.places[&id]].name
    }

    fn linear(&self, ids: &[i64], coefficients: &[f64]) -> Terms {
        ids.iter().zip(coefficients).map(|(&id, &coefficient)| term(coefficient, self.name_of(id))).collect()
    }

    fn of_vector(&self, vector: Option<&SparseDoubleVectorProto>) -> Terms {
        vector.map_or(Vec::new(), |vector| self.linear(&vector.ids, &vector.values))
    }

    /// In brackets, or nothing if there are none.
    fn products(&self, matrix: Option<&SparseDoubleMatrixProto>, factor: f64) -> Terms {
        let Some(matrix) = matrix.filter(|matrix| !matrix.coefficients.is_empty()) else { return Vec::new() };
        let product = |((&first, &second), &coefficient): ((&i64, &i64), &f64)| match first == second {
            true => term(factor * coefficient, &format!("{} ^2", self.name_of(first))),
            false => term(factor * coefficient, &format!("{} * {}", self.name_of(first), self.name_of(second))),
        };
        let products = matrix.row_ids.iter().zip(&matrix.column_ids).zip(&matrix.coefficients).map(product);
        ["+ [".into()].into_iter().chain(products).chain(["]".into()]).collect()
    }

    fn add_variable(&mut self, wanted: &str, bounds: (f64, f64)) -> String {
        let name = self.variable_names.invent(wanted);
        self.variables.push(Variable { name: name.clone(), bounds, is_integer: false, is_indicator: false });
        name
    }

    /// `name` is legal. `condition` is what stands before an indicator's row.
    fn add_row(&mut self, name: &str, condition: Option<&str>, mut terms: Terms, (lower, upper): (f64, f64)) {
        if terms.is_empty() {
            let first = self.variables.first().map(|first| first.name.clone());
            terms.push(term(0.0, &first.unwrap_or_else(|| self.add_variable("zero", (0.0, 0.0)))));
        }
        let sides = match (lower, upper) {
            _ if lower == upper => vec![(name.into(), "=", lower)],
            (_, INFINITY) => vec![(name.into(), ">=", lower)],
            (f64::NEG_INFINITY, _) => vec![(name.into(), "<=", upper)],
            _ => [("_lhs", ">=", lower), ("_rhs", "<=", upper)]
                .map(|(suffix, relation, side)| (self.row_names.invent(&format!("{name}{suffix}")), relation, side))
                .into(),
        };
        for (name, relation, side) in sides {
            self.has_huge_bound |= (SOLVERS_INFINITY..INFINITY).contains(&side.abs());
            // CPLEX reads no infinity in a row, and every solver takes this number for one.
            let side = if side == -INFINITY { "-1e30".into() } else { number(side) };
            let label = format!("{name}:");
            let ending = format!("{relation} {side}");
            let words = [label.as_str()].into_iter().chain(condition).chain(terms.iter().map(String::as_str));
            push_line(&mut self.rows, words.chain([ending.as_str()]));
        }
    }

    fn add_linear_rows(&mut self, model: &ModelProto) {
        let (Some(rows), empty) = (&model.linear_constraints, SparseDoubleMatrixProto::default()) else { return };
        let matrix = model.linear_constraint_matrix.as_ref().unwrap_or(&empty);
        let mut start = 0;
        for (index, &id) in rows.ids.iter().enumerate() {
            let end = start + matrix.row_ids[start..].iter().take_while(|&&row| row == id).count();
            let terms = self.linear(&matrix.column_ids[start..end], &matrix.coefficients[start..end]);
            let name = self.row_names.name(rows.names.get(index).map_or("", String::as_str), || format!("c{id}"));
            self.add_row(&name, None, terms, (rows.lower_bounds[index], rows.upper_bounds[index]));
            start = end;
        }
    }

    /// A new variable that equals the expression.
    fn define(&mut self, wanted: &str, expression: &LinearExpressionProto, lower: f64) -> String {
        let variable = self.add_variable(wanted, (lower, INFINITY));
        let row = self.row_names.invent(wanted);
        let terms = [self.linear(&expression.ids, &expression.coefficients), vec![term(-1.0, &variable)]].concat();
        self.add_row(&row, None, terms, (-expression.offset, -expression.offset));
        variable
    }

    fn add_cone(&mut self, name: &str, cone: &SecondOrderConeConstraintProto) {
        let bound = self.define(&format!("{name}_bound"), &cone.upper_bound.clone().unwrap_or_default(), 0.0);
        let mut terms = vec!["+ [".into(), term(-1.0, &format!("{bound} ^2"))];
        for (number, argument) in (1..).zip(&cone.arguments_to_norm) {
            terms.push(format!("+ {} ^2", self.define(&format!("{name}_{number}"), argument, -INFINITY)));
        }
        terms.push("]".into());
        self.add_row(name, None, terms, (-INFINITY, 0.0));
    }

    fn add_set(&mut self, name: &str, kind: u8, set: &SosConstraintProto) {
        let mut line = format!("{name}: S{kind} ::");
        let mut seen = std::collections::HashSet::new();
        for (index, member) in set.expressions.iter().enumerate() {
            let variable = match member.ids[..] {
                [id] if member.coefficients[0] != 0.0 && member.offset == 0.0 && seen.insert(id) => {
                    self.name_of(id).into()
                }
                _ => self.define(&format!("{name}_{}", index + 1), member, -INFINITY),
            };
            let _ =
                write!(line, " {variable}:{}", number(set.weights.get(index).copied().unwrap_or(index as f64 + 1.0)));
        }
        self.sets.extend((!set.expressions.is_empty()).then_some(line));
    }

    fn add_indicator(&mut self, name: &str, constraint: &IndicatorConstraintProto) -> Result<(), String> {
        let terms = self.of_vector(constraint.expression.as_ref());
        // With no indicator it asks for nothing.
        let Some(id) = constraint.indicator_id else {
            self.add_row(name, None, terms, (-INFINITY, INFINITY));
            return Ok(());
        };
        let trigger = &mut self.variables[self.places[&id]];
        if !trigger.is_integer || trigger.bounds.0 < 0.0 || trigger.bounds.1 > 1.0 {
            return Err(format!(
                "LP format cannot hold `{name}`, since its indicator `{}` is not binary",
                trigger.name
            ));
        }
        trigger.is_indicator = true;
        let condition = format!("{} = {} ->", trigger.name, u8::from(!constraint.activate_on_zero));
        self.add_row(name, Some(&condition), terms, (constraint.lower_bound, constraint.upper_bound));
        Ok(())
    }

    fn add_constraints(&mut self, model: &ModelProto) -> Result<(), String> {
        self.add_linear_rows(model);
        for (id, one) in &model.quadratic_constraints {
            let name = self.row_names.name(&one.name, || format!("q{id}"));
            let terms = [self.of_vector(one.linear_terms.as_ref()), self.products(one.quadratic_terms.as_ref(), 1.0)];
            self.add_row(&name, None, terms.concat(), (one.lower_bound, one.upper_bound));
        }
        for (id, cone) in &model.second_order_cone_constraints {
            let name = self.row_names.name(&cone.name, || format!("cone{id}"));
            self.add_cone(&name, cone);
        }
        for (kind, sets) in [(1, &model.sos1_constraints), (2, &model.sos2_constraints)] {
            for (id, set) in sets {
                let name = self.row_names.name(&set.name, || format!("set{kind}_{id}"));
                self.add_set(&name, kind, set);
            }
        }
        model.indicator_constraints.iter().try_for_each(|(id, one)| {
            let name = self.row_names.name(&one.name, || format!("indicator{id}"));
            self.add_indicator(&name, one)
        })
    }

    /// It has every variable, if only times zero, so that readers keep their order.
    fn objective(&mut self, model: &ModelProto) -> String {
        let objective = model.objective.clone().unwrap_or_default();
        let mut costs = vec![0.0; self.variables.len()];
        // Gurobi takes a bare number for the name of a variable, so the constant gets a fixed one, as in its own files.
        if objective.offset != 0.0 {
            self.add_variable("Constant", (1.0, 1.0));
            costs.push(objective.offset);
        }
        let linear = objective.linear_coefficients.unwrap_or_default();
        linear.ids.iter().zip(linear.values).for_each(|(id, cost)| costs[self.places[id]] = cost);
        let mut words = vec![format!("{}:", self.row_names.name(&objective.name, || "obj".into()))];
        words.extend(self.variables.iter().zip(costs).map(|(variable, cost)| term(cost, &variable.name)));
        let products = self.products(objective.quadratic_coefficients.as_ref(), 2.0);
        let halved = (!products.is_empty()).then(|| "/ 2".into());
        words.extend(products.into_iter().chain(halved));
        let mut text = String::from(if objective.maximize { "Maximize\n" } else { "Minimize\n" });
        push_line(&mut text, words);
        text
    }

    fn push_variables(&self, text: &mut String) {
        let is_binary = |one: &Variable| one.is_indicator || (one.is_integer && one.bounds == (0.0, 1.0));
        let bounds = |one @ Variable { name, bounds, .. }: &Variable| match *bounds {
            (0.0, INFINITY) => None,
            (0.0, 1.0) if is_binary(one) => None,
            (f64::NEG_INFINITY, INFINITY) => Some(format!("{name} free")),
            (lower, upper) if lower == upper => Some(format!("{name} = {}", number(lower))),
            (lower, INFINITY) => Some(format!("{name} >= {}", number(lower))),
            (lower, upper) => Some(format!("{} <= {name} <= {}", number(lower), number(upper))),
        };
        push_section(text, "Bounds", self.variables.iter().filter_map(bounds));
        for (heading, wants_binary) in [("Binaries", true), ("Generals", false)] {
            let integers = self.variables.iter().filter(|one| one.is_integer && is_binary(one) == wants_binary);
            push_section(text, heading, integers.map(|one| one.name.clone()));
        }
    }
}

/// `model` is well formed. Fails, with the reason, on what the format cannot hold.
pub fn to_lp(model: &ModelProto) -> Result<Written, String> {
    if !model.auxiliary_objectives.is_empty() {
        return Err("LP format cannot hold auxiliary objectives".into());
    }
    let mut writer = Writer::new(model);
    writer.add_constraints(model)?;
    let objective = writer.objective(model);
    let mut text = String::new();
    let mut warnings = Vec::new();
    if !model.name.is_empty() {
        let _ = writeln!(text, "\\ Problem name: {}", model.name.escape_debug());
    }
    let changes = || writer.variable_names.changes.iter().chain(&writer.row_names.changes);
    text.extend(changes().map(|(old, new)| format!("\\ {new} stands for {}\n", old.escape_debug())));
    warnings.extend(changes().next().map(|(old, new)| {
let count = changes().count();
let old = old.escape_debug();
        format!("names that LP format cannot hold are changed, {count} in all, such as `{old}` to `{new}`; its first lines list them")
    }));
    let is_huge = |bound: f64| (SOLVERS_INFINITY..INFINITY).contains(&bound.abs());
    if writer.has_huge_bound || writer.variables.iter().any(|one| is_huge(one.bounds.0) || is_huge(one.bounds.1)) {
        warnings.push("some finite bounds are 1e20 or more, which readers of LP files take for infinite".into());
    }
    let _ = write!(text, "{objective}Subject To\n{}", writer.rows);
    writer.push_variables(&mut text);
    push_section(&mut text, "SOS", writer.sets.into_iter());
    Ok(Written { text: text + "End\n", warnings })
}
