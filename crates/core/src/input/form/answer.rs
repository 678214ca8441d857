//! The form of an answer and its witnesses.

use std::{borrow::Cow, fmt::Display};

use optverify_proto::{
    mathopt::{
        BasisProto, BasisStatusProto, DualSolutionProto, FeasibilityStatusProto, LimitProto, PrimalSolutionProto,
        ProblemStatusProto, SolutionProto, SolutionStatusProto, SolveResultProto, SparseBasisStatusVector,
        SparseDoubleVectorProto, TerminationReasonProto,
    },
    v1::{Code, Diagnostic, Severity},
};

use super::{Form, Number};
use crate::{
    Submission, Supervisor,
    model::{Ids, Kind, Model},
    spelling::{Count, noun},
    supervisor::until_cancelled,
};

/// All that an answer's form depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct KnownIds<'a> {
    pub variables: &'a Ids,
    pub rows: &'a Ids,
    pub quadratics: &'a Ids,
    pub auxiliaries: &'a Ids,
}

impl<'a> KnownIds<'a> {
    pub fn of(model: &'a Model) -> Self {
        Self {
            variables: &model.variables.labels.ids,
            rows: &model.rows.labels.ids,
            quadratics: &model.quadratics.labels.ids,
            auxiliaries: &model.auxiliaries.ids,
        }
    }
}

/// A well-formed vector by index, with zeros for absent ids.
pub(crate) fn dense<'a>(vector: Option<&'a SparseDoubleVectorProto>, known: &Ids) -> Cow<'a, [f64]> {
    let Some(vector) = vector else { return vec![0.0; known.len()].into() };
    if vector.values.len() == known.len() {
        return Cow::Borrowed(&vector.values);
    }
    let mut values = vec![0.0; known.len()];
    for (&id, &value) in vector.ids.iter().zip(&vector.values) {
        if let Some(index) = known.index(id) {
            values[index] = value;
        }
    }
    values.into()
}

pub(crate) fn check_submission(
    form: &mut Form,
    known: KnownIds<'_>,
    submission: &Submission,
    supervisor: &dyn Supervisor,
) {
    let mut check = AnswerForm { form, known };
    if let Some(result) = submission.result() {
        check.claims(result);
    }
    for (path, solution) in until_cancelled(supervisor, submission.solutions()) {
        check.solution(&path, solution);
    }
    for (path, ray) in until_cancelled(supervisor, submission.primal_rays()) {
        check.vector(format_args!("{path}.variable_values"), &ray.variable_values, Kind::Variable);
    }
    for (path, ray) in until_cancelled(supervisor, submission.dual_rays()) {
        check.vector(format_args!("{path}.dual_values"), &ray.dual_values, Kind::LinearConstraint);
        check.optional_vector(format_args!("{path}.reduced_costs"), &ray.reduced_costs, Kind::Variable);
    }
    for (path, witness) in until_cancelled(supervisor, submission.witnesses()) {
        check.primal(&path, witness);
    }
}

struct AnswerForm<'a> {
    form: &'a mut Form,
    known: KnownIds<'a>,
}

impl<'a> AnswerForm<'a> {
    fn ids(&self, kind: Kind) -> &'a Ids {
        match kind {
            Kind::Variable => self.known.variables,
            Kind::LinearConstraint => self.known.rows,
            _ => self.known.quadratics,
        }
    }

    fn claims(&mut self, result: &SolveResultProto) {
        let termination = result.termination.as_ref();
        let reason = termination.map_or(0, |termination| termination.reason);
        self.required_status::<TerminationReasonProto>("result.termination.reason", reason);
        if let Some(termination) = termination {
            self.status::<LimitProto>("result.termination.limit", termination.limit);
            self.problem_status("result.termination", termination.problem_status);
            if let Some(bounds) = termination.objective_bounds {
                for (name, bound) in [("primal_bound", bounds.primal_bound), ("dual_bound", bounds.dual_bound)] {
                    let field = format_args!("result.termination.objective_bounds.{name}");
                    self.form.number(field, bound, Number::ObjectiveBound);
                }
            }
        }
        self.problem_status("result.solve_stats", result.solve_stats.and_then(|stats| stats.problem_status));
    }

    fn problem_status(&mut self, parent: &str, status: Option<ProblemStatusProto>) {
        let Some(status) = status else { return };
        for (name, value) in [("primal_status", status.primal_status), ("dual_status", status.dual_status)] {
            self.status::<FeasibilityStatusProto>(format_args!("{parent}.problem_status.{name}"), value);
        }
    }

    fn solution(&mut self, path: &str, solution: &SolutionProto) {
        if solution.primal_solution.is_none() && solution.dual_solution.is_none() && solution.basis.is_none() {
            self.form.error(Code::EmptySolution, path, "has no primal solution, no dual solution and no basis");
        }
        if let Some(primal) = &solution.primal_solution {
            self.primal(&format!("{path}.primal_solution"), primal);
        }
        if let Some(dual) = &solution.dual_solution {
            self.dual(&format!("{path}.dual_solution"), dual);
        }
        if let Some(basis) = &solution.basis {
            self.basis(&format!("{path}.basis"), basis);
        }
    }

    fn primal(&mut self, path: &str, primal: &PrimalSolutionProto) {
        self.vector(format_args!("{path}.variable_values"), &primal.variable_values, Kind::Variable);
        self.form.number(format_args!("{path}.objective_value"), primal.objective_value, Number::Finite);
        self.status::<SolutionStatusProto>(format_args!("{path}.feasibility_status"), primal.feasibility_status);
        for (&id, &value) in &primal.auxiliary_objective_values {
            let field = format_args!("{path}.auxiliary_objective_values[{id}]");
            self.form.reference(field, id, Kind::AuxiliaryObjective, self.known.auxiliaries);
            self.form.number(field, value, Number::Finite);
        }
    }

    fn dual(&mut self, path: &str, dual: &DualSolutionProto) {
        self.vector(format_args!("{path}.dual_values"), &dual.dual_values, Kind::LinearConstraint);
        self.optional_vector(format_args!("{path}.reduced_costs"), &dual.reduced_costs, Kind::Variable);
        let field = format_args!("{path}.quadratic_dual_values");
        self.optional_vector(field, &dual.quadratic_dual_values, Kind::QuadraticConstraint);
        self.form.number(format_args!("{path}.objective_value"), dual.objective_value(), Number::Finite);
        self.status::<SolutionStatusProto>(format_args!("{path}.feasibility_status"), dual.feasibility_status);
    }

    fn basis(&mut self, path: &str, basis: &BasisProto) {
        self.statuses(format_args!("{path}.constraint_status"), &basis.constraint_status, Kind::LinearConstraint);
        self.statuses(format_args!("{path}.variable_status"), &basis.variable_status, Kind::Variable);
        self.status::<SolutionStatusProto>(format_args!("{path}.basic_dual_feasibility"), basis.basic_dual_feasibility);
    }

    fn statuses(&mut self, field: impl Display, vector: &Option<SparseBasisStatusVector>, kind: Kind) {
        let (ids, values) = vector.as_ref().map_or((&[][..], &[][..]), |vector| (&vector.ids, &vector.values));
        self.form.length(&field, ("values", values.len()), ("ids", ids.len()));
        for (index, &value) in values.iter().enumerate() {
            self.required_status::<BasisStatusProto>(format_args!("{field}.values[{index}]"), value);
        }
        if let Some(absent) = self.references(&field, ids, kind) {
            self.form.error(Code::MissingValues, field, format_args!("{absent}, but a basis lists every id"));
        }
    }

    /// A vector that is either sent or wholly left out.
    fn optional_vector(&mut self, field: impl Display, vector: &Option<SparseDoubleVectorProto>, kind: Kind) {
        if vector.as_ref().is_some_and(|vector| !vector.ids.is_empty() || !vector.values.is_empty()) {
            self.vector(field, vector, kind);
        }
    }

    fn vector(&mut self, field: impl Display, vector: &Option<SparseDoubleVectorProto>, kind: Kind) {
        let (ids, values) = vector.as_ref().map_or((&[][..], &[][..]), |vector| (&vector.ids, &vector.values));
        self.form.length(&field, ("values", values.len()), ("ids", ids.len()));
        self.form.numbers(format_args!("{field}.values"), values, Number::Finite);
        if let Some(absent) = self.references(&field, ids, kind) {
            self.form.findings.add(Code::MissingValues, Severity::Warning, || Diagnostic {
                field: field.to_string(),
                message: format!("{field} {absent}; absent values count as zero"),
                ..Diagnostic::default()
            });
        }
    }

    /// Checks a vector's ids, and describes those that it leaves out.
    fn references(&mut self, field: impl Display, ids: &[i64], kind: Kind) -> Option<String> {
        let known = self.ids(kind);
        if known.equals(ids) {
            return None;
        }
        let mut present = vec![false; known.len()];
        self.form.references(field, ids, (kind, known), |_, index| present[index] = true);
        let first = known.id(present.iter().position(|&present| !present)?);
        let absent = present.iter().filter(|&&present| !present).count();
        Some(format!(
            "leaves out {absent} of {}, the first with id {first}",
            Count(known.len() as u64, noun(kind.into()))
        ))
    }

    fn status<E: TryFrom<i32>>(&mut self, field: impl Display, value: i32) {
        if E::try_from(value).is_err() {
            self.form.error(Code::InvalidStatus, field, format_args!("is {value}, which is not a known value"));
        }
    }

    fn required_status<E: TryFrom<i32>>(&mut self, field: impl Display, value: i32) {
        if value == 0 {
            self.form.error(Code::InvalidStatus, &field, "is unspecified, but must be set");
        }
        self.status::<E>(field, value);
    }
}
