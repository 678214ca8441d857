//! `MPModelProto` and `MPSolutionResponse`, the messages of OR-Tools' MPSolver. Both speak in positions.

use optverify_proto::{
    foreign::{
        MpConstraintProto, MpGeneralConstraintProto, MpModelProto, MpSolutionResponse, MpSolverResponseStatus as Code,
        mp_general_constraint_proto::GeneralConstraint, mp_sos_constraint::Type,
    },
    mathopt::SolutionStatusProto,
};

use crate::{
    answer::{Claim, File, Named, Point, Stated, Status},
    model::{Builder, Column, Directory, Function, General, Implication, Indicator, Model, Row, Set, Total},
    text::{Problem, quoted},
};

struct Draft<'a> {
    model: Builder<'a>,
    /// MathOpt refuses a name that is used twice.
    names: foldhash::HashSet<&'a str>,
    repeated_name: Option<&'a str>,
}

/// With the warnings about the file.
pub(crate) fn model(file: &str, message: &MpModelProto) -> Result<(Model, Vec<Problem>), Problem> {
    let model = Builder {
        name: message.name(),
        maximize: message.maximize(),
        offset: message.objective_offset(),
        objective: Some(0),
        ..Builder::default()
    };
    let mut draft = Draft { model, names: foldhash::HashSet::default(), repeated_name: None };
    draft.fill(message).map_err(|cause| Problem::new(file, cause))?;
    let (model, repeats) = draft.model.build();
    let repeated_entry = repeats
        .map(|repeats| format!("a constraint has variable {} twice, so its coefficients are added up", repeats.column));
    let repeated_name = draft
        .repeated_name
        .map(|name| format!("of those that share a name, such as {}, only the first keeps it", quoted(name)));
    Ok((model, repeated_entry.into_iter().chain(repeated_name).map(|cause| Problem::new(file, cause)).collect()))
}

impl<'a> Draft<'a> {
    fn fill(&mut self, message: &'a MpModelProto) -> Result<(), String> {
        self.model.rows.push(Row::free(""));
        for (index, variable) in (0..).zip(&message.variable) {
            let name = self.unique(variable.name());
            let lower = Some(variable.lower_bound());
            let upper = Some(variable.upper_bound());
            self.model.columns.push(Column { name, is_integer: variable.is_integer(), is_semi: false, lower, upper });
            self.model.add_entry(0, index, variable.objective_coefficient());
        }
        self.names.clear();
        for (position, constraint) in message.constraint.iter().enumerate() {
            self.linear(constraint.name(), constraint).map_err(|cause| format!("constraint[{position}] {cause}"))?;
        }
        for (position, constraint) in message.general_constraint.iter().enumerate() {
            self.general(constraint).map_err(|cause| format!("general_constraint[{position}] {cause}"))?;
        }
        let square = message.quadratic_objective.as_ref();
        let added =
            square.map(|square| self.products(None, [&square.qvar1_index, &square.qvar2_index], &square.coefficient));
        added.unwrap_or(Ok(())).map_err(|cause| format!("quadratic_objective {cause}"))
    }

    fn unique(&mut self, name: &'a str) -> &'a str {
        if name.is_empty() || self.names.insert(name) {
            return name;
        }
        self.repeated_name.get_or_insert(name);
        ""
    }

    fn columns(&self, indices: &[i32], values: usize) -> Result<Vec<u32>, String> {
        if indices.len() != values {
            return Err(format!("has {} variables but {values} numbers for them", indices.len()));
        }
        let count = self.model.columns.len();
        let column = |&index: &i32| {
            u32::try_from(index)
                .ok()
                .filter(|&index| (index as usize) < count)
                .ok_or_else(|| format!("has variable {index}, but the model has {count} variables"))
        };
        indices.iter().map(column).collect()
    }

    fn row(
        &mut self,
        name: &'a str,
        (lower, upper): (f64, f64),
        indices: &[i32],
        values: &[f64],
    ) -> Result<u32, String> {
        let row = self.model.rows.len() as u32;
        let name = self.unique(name);
        self.model.rows.push(Row::new(name, lower, upper));
        self.columns(indices, values.len())?
            .into_iter()
            .zip(values)
            .for_each(|(column, &value)| self.model.add_entry(row, column, value));
        Ok(row)
    }

    fn linear(&mut self, name: &'a str, row: &MpConstraintProto) -> Result<u32, String> {
        self.row(name, (row.lower_bound(), row.upper_bound()), &row.var_index, &row.coefficient)
    }

    fn products(&mut self, row: Option<u32>, [first, second]: [&[i32]; 2], values: &[f64]) -> Result<(), String> {
        let pairs = self.columns(first, values.len())?.into_iter().zip(self.columns(second, values.len())?);
        pairs.zip(values).for_each(|(pair, &value)| self.model.add_product(row, pair, Total::Whole(value)));
        Ok(())
    }

    fn function(
        &mut self,
        name: &'a str,
        function: Function,
        result: Option<i32>,
        arguments: &[i32],
        constant: Option<f64>,
    ) -> Result<(), String> {
        let result = self.columns(&[result.ok_or("has no resultant_var_index")?], 1)?[0];
        let neutral = if function == Function::Max { f64::NEG_INFINITY } else { f64::INFINITY };
        let constant = constant.filter(|&constant| constant != neutral);
        let general =
            General { name, function, result, arguments: self.columns(arguments, arguments.len())?, constant };
        general.fault().map_or(Ok(()), |fault| Err(format!("is malformed: {fault}")))?;
        self.model.generals.push(general);
        Ok(())
    }

    fn general(&mut self, message: &'a MpGeneralConstraintProto) -> Result<(), String> {
        match &message.general_constraint {
            Some(GeneralConstraint::IndicatorConstraint(indicator)) => {
                let inner = indicator.constraint.as_ref().ok_or("has no constraint")?;
                let (Some(index), 0 | 1) = (indicator.var_index, indicator.var_value()) else {
                    return Err("needs a var_index, and a var_value of 0 or 1".into());
                };
                let row = self.linear(if message.name().is_empty() { inner.name() } else { message.name() }, inner)?;
                self.model.indicators.insert(
                    row,
                    Indicator {
                        column: self.columns(&[index], 1)?[0],
                        on_zero: indicator.var_value() == 0,
                        implication: Implication::If,
                    },
                );
            }
            Some(GeneralConstraint::SosConstraint(set)) => {
                let columns = self.columns(
                    &set.var_index,
                    if set.weight.is_empty() { set.var_index.len() } else { set.weight.len() },
                )?;
                let members =
                    columns.into_iter().enumerate().map(|(at, column)| (column, set.weight.get(at).copied())).collect();
                self.model.sets.push(Set { is_type_two: set.r#type() == Type::Sos2, name: message.name(), members });
            }
            Some(GeneralConstraint::QuadraticConstraint(square)) => {
                let row = self.row(
                    message.name(),
                    (square.lower_bound(), square.upper_bound()),
                    &square.var_index,
                    &square.coefficient,
                )?;
                self.model.make_quadratic(row);
                self.products(Some(row), [&square.qvar1_index, &square.qvar2_index], &square.qcoefficient)?;
            }
            Some(GeneralConstraint::AbsConstraint(abs)) => {
                self.function(message.name(), Function::Abs, abs.resultant_var_index, abs.var_index.as_slice(), None)?
            }
            Some(GeneralConstraint::AndConstraint(all)) => {
                self.function(message.name(), Function::And, all.resultant_var_index, &all.var_index, None)?
            }
            Some(GeneralConstraint::OrConstraint(all)) => {
                self.function(message.name(), Function::Or, all.resultant_var_index, &all.var_index, None)?
            }
            Some(GeneralConstraint::MinConstraint(all)) => {
                self.function(message.name(), Function::Min, all.resultant_var_index, &all.var_index, all.constant)?
            }
            Some(GeneralConstraint::MaxConstraint(all)) => {
                self.function(message.name(), Function::Max, all.resultant_var_index, &all.var_index, all.constant)?
            }
            None => return Err("is empty".into()),
        }
        Ok(())
    }
}

fn in_order<'a>(file: &File<'a>, names: &'a Directory, values: &[f64]) -> Result<Named<'a, f64>, Problem> {
    let mut named = Named::new(file.text, names);
    if !values.is_empty() {
        let indices = names.in_order(values.len()).map_err(|cause| Problem::new(file.text.file, cause))?;
        indices.into_iter().zip(values).try_for_each(|(index, &value)| named.set_at(index, "", value))?;
    }
    Ok(named)
}

pub(crate) fn answer<'a>(file: &File<'a>, response: &MpSolutionResponse) -> Result<Stated<'a>, Problem> {
    let claim = match response.status() {
        Code::MpsolverOptimal => Some(Claim::Optimal),
        Code::MpsolverInfeasible => Some(Claim::Infeasible),
        Code::MpsolverUnbounded => Some(Claim::Unbounded),
        _ => None,
    };
    let words = format!("{} {}", response.status().as_str_name(), response.status_str()).trim_end().into();
    let mut stated = Stated { status: Some(Status { words, claim }), ..Stated::default() };
    let variables = file.model.variables();
    let is_solved = matches!(response.status(), Code::MpsolverOptimal | Code::MpsolverFeasible);
    let point = |values: &[f64], objective| {
        let status = (!is_solved && response.status.is_some()).then_some(SolutionStatusProto::Undetermined);
        Ok(Point { values: Some(in_order(file, variables, values)?.into_vector(false)), objective, status })
    };
    if is_solved || !response.variable_value.is_empty() {
        (stated.point, stated.bound) =
            (point(&response.variable_value, response.objective_value)?, response.best_objective_bound);
    }
    stated.other_points = response
        .additional_solutions
        .iter()
        .map(|other| point(&other.variable_value, other.objective_value))
        .collect::<Result<_, Problem>>()?;
    let dual =
        (in_order(file, file.model.rows(), &response.dual_value)?, in_order(file, variables, &response.reduced_cost)?);
    let status =
        if stated.is_called_optimal() { SolutionStatusProto::Feasible } else { SolutionStatusProto::Undetermined };
    stated.set_dual(file, dual, status);
    Ok(stated)
}
