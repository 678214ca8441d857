//! All that a solution file or a solver's object states, and the MathOpt answer that says the same.

use optverify_proto::mathopt::{
    BasisProto, DualRayProto, DualSolutionProto, ObjectiveBoundsProto, PrimalRayProto, PrimalSolutionProto,
    SolutionProto, SolutionStatusProto, SolveResultProto, SparseDoubleVectorProto,
};

use super::{
    claim::{Claim, Status},
    completion::{complete, value_of},
    file::File,
    message::{Answer, AnswerKind},
    named::Named,
    statuses::{BasisRows, RowStatus, settle_rows},
};
use crate::{Model, Problem, Sense};

#[derive(Clone, Debug, Default)]
pub struct Point {
    pub values: Option<SparseDoubleVectorProto>,
    pub objective: Option<f64>,
    /// What the file says of its feasibility, apart from the solver's status.
    pub status: Option<SolutionStatusProto>,
}

#[derive(Clone, Debug, Default)]
pub struct Stated<'a> {
    pub status: Option<Status>,
    /// With the place that states it.
    pub(crate) sense: Option<(Sense, &'a str)>,
    /// The dual bound of a MIP.
    pub bound: Option<f64>,
    pub point: Point,
    pub dual: Option<DualSolutionProto>,
    pub basis: Option<BasisProto>,
    pub(crate) row_status: RowStatus,
    /// In place of `basis`, where the file can be read in ways that differ.
    pub(crate) readings: Vec<(BasisRows, BasisProto)>,
    /// The rest of a pool of solutions.
    pub other_points: Vec<Point>,
    pub primal_ray: Option<SparseDoubleVectorProto>,
    /// The rows' multipliers.
    pub dual_ray: Option<SparseDoubleVectorProto>,
}

impl Point {
    /// A start that leaves variables for the solver to choose makes no claim to be feasible as it stands.
    pub(crate) fn of_partial_start(file: &File<'_>, place: &str, values: Named<'_, f64>) -> Self {
        file.warn(
            place,
            "this is a partial start, with no value for some variables, so it is not taken to claim feasibility",
        );
        Self {
            values: Some(values.into_vector(false)),
            objective: None,
            status: Some(SolutionStatusProto::Undetermined),
        }
    }

    /// `is_denied` is whether the solver says that there may be no feasible point.
    fn into_solution(self, model: &Model, is_denied: bool) -> Option<PrimalSolutionProto> {
        use SolutionStatusProto::{Feasible, Undetermined, Unspecified};
        let variable_values = Some(self.values?);
        let status = self.status.unwrap_or(if is_denied { Undetermined } else { Feasible });
        let (status, objective_value) = match self.objective {
            Some(objective) => (status, objective),
            // Under this status alone, an objective value of 0 is no statement.
            None if status == Feasible && !is_denied => (Unspecified, 0.0),
            None => (status, model.objective_at(|id| value_of(&variable_values, id))),
        };
        Some(PrimalSolutionProto {
            variable_values,
            objective_value,
            feasibility_status: status.into(),
            ..Default::default()
        })
    }
}

impl<'a> Stated<'a> {
    pub fn claim(&self) -> Option<Claim> {
        self.status.as_ref()?.claim
    }

    pub fn is_called_optimal(&self) -> bool {
        self.claim() == Some(Claim::Optimal)
    }

    /// Takes the rows' multipliers and the reduced costs, if there are any.
    pub(crate) fn set_dual(
        &mut self,
        file: &File<'a>,
        dual: (Named<'a, f64>, Named<'a, f64>),
        status: SolutionStatusProto,
    ) {
        self.set_quadratic_dual(file, dual, None, status);
    }

    /// Reduced costs that are not all there are left to be computed. A MIP's multipliers are those of an LP with the
    /// integers fixed, and prove nothing.
    pub(crate) fn set_quadratic_dual(
        &mut self,
        file: &File<'a>,
        (rows, costs): (Named<'a, f64>, Named<'a, f64>),
        squares: Option<Named<'a, f64>>,
        status: SolutionStatusProto,
    ) {
        if (rows.is_empty() && costs.is_empty()) || file.model.variables().has_integers() {
            return;
        }
        if !rows.is_whole()
            || (file.model.has_quadratic_constraints() && !squares.as_ref().is_some_and(Named::is_whole))
        {
            let cause = "the multipliers are left out, since the file does not have those of all constraints";
            return file.warn(file.text.content.trim_start(), cause);
        }
        self.dual = Some(DualSolutionProto {
            dual_values: Some(rows.into_vector(false)),
            reduced_costs: (costs.is_whole() && !costs.is_empty()).then(|| costs.into_vector(false)),
            quadratic_dual_values: squares
                .filter(|squares| !squares.is_empty())
                .map(|squares| squares.into_vector(false)),
            feasibility_status: status.into(),
            ..Default::default()
        });
    }

    /// Takes the values of a list, whose subject was [`Model::constraints`], for multipliers.
    pub(crate) fn into_multipliers(self, model: &Model) -> Self {
        let Some(all) = self.point.values else { return self };
        let count = model.rows().len();
        let mut parts = [SparseDoubleVectorProto::default(), SparseDoubleVectorProto::default()];
        for (&position, value) in all.ids.iter().zip(all.values) {
            let (part, id) = match (position as usize).checked_sub(count) {
                Some(square) => (&mut parts[1], model.quadratics().ids[square]),
                None => (&mut parts[0], model.rows().ids[position as usize]),
            };
            part.ids.push(id);
            part.values.push(value);
        }
        let [dual_values, squares] = parts.map(Some);
        let quadratic_dual_values = squares.filter(|squares| !squares.ids.is_empty());
        let dual = DualSolutionProto {
            dual_values,
            quadratic_dual_values,
            objective_value: self.point.objective,
            ..Default::default()
        };
        Self { point: Point::default(), dual: Some(dual), ..self }
    }

    /// The answer under the one of its readings that is optimal, where they differ at all.
    pub(crate) fn into_judged_answer(
        self,
        file: &File<'a>,
        is_optimal: &dyn Fn(&Answer) -> bool,
    ) -> Result<Answer, Problem> {
        let mut distinct: Vec<(BasisRows, Answer)> = Vec::new();
        for (reading, basis) in self.readings {
            let answer =
                Self { basis: Some(basis), row_status: self.row_status, ..Self::default() }.into_answer(file, None)?;
            if distinct.iter().all(|(_, other)| other.encoded != answer.encoded) {
                distinct.push((reading, answer));
            }
        }
        if distinct.len() == 1 {
            return Ok(distinct.remove(0).1);
        }
        let names = distinct.iter().map(|(reading, _)| reading.name()).collect::<Vec<_>>().join(" or ");
        let place = file.text.content.trim_start();
        let doubt = "XL and XU on ranged rows mean different things to different solvers, and this file does not say who wrote it";
        distinct.retain(|(_, answer)| is_optimal(answer));
        let how = if distinct.len() == 1 { "the only one" } else { "one of those" };
        let (reading, answer) = distinct
            .into_iter()
            .next()
            .ok_or_else(|| file.text.problem(place, format!("{doubt}: give --basis-rows {names}")))?;
        file.warn(
            place,
            format!(
                "{doubt}; it is read as with --basis-rows {}, {how} under which the basis is optimal",
                reading.name()
            ),
        );
        Ok(answer)
    }

    /// A result if the file has a status, and else its one part. With a kind of ray, the values are that ray's.
    pub(crate) fn into_answer(mut self, file: &File<'a>, ray: Option<AnswerKind>) -> Result<Answer, Problem> {
        let model = file.model;
        if let Some((_, place)) = self.sense.filter(|&(sense, _)| sense != model.sense()) {
            let (solved, flag) =
                if model.sense() == Sense::Minimize { ("maximized", "max") } else { ("minimized", "min") };
            file.warn(place, format!("the solver {solved}, but the model says the opposite; if its file lost the sense, give --sense {flag}"));
        }
        match ray {
            Some(AnswerKind::PrimalRay) => self.primal_ray = self.point.values.take(),
            Some(_) => self.dual_ray = self.point.values.take(),
            None => {}
        }
        if self.point.values.is_none() && self.point.objective.is_some() && self.claim().is_none_or(Claim::needs_point)
        {
            file.warn(file.text.content.trim_start(), "the objective value is not checked, since there is no point");
        }
        let empty = || file.text.problem_at_end("the file holds no values, no basis and no status");
        Answer::of(self.into_result(model)).ok_or_else(empty)
    }

    /// It has a termination only if a status, a bound or a second part calls for one.
    pub fn into_result(mut self, model: &Model) -> SolveResultProto {
        let mut result = SolveResultProto::default();
        result.primal_rays.extend(self.primal_ray.take().map(|ray| PrimalRayProto { variable_values: Some(ray) }));
        result
            .dual_rays
            .extend(self.dual_ray.take().map(|ray| DualRayProto { dual_values: Some(ray), reduced_costs: None }));
        let is_denied = matches!(self.claim(), Some(Claim::Infeasible | Claim::InfeasibleOrUnbounded));
        let stated_objective = self.point.objective;
        let first = SolutionProto {
            primal_solution: self.point.into_solution(model, is_denied),
            dual_solution: self.dual,
            basis: self.basis,
        };
        let is_claimed = |point: &PrimalSolutionProto| {
            matches!(point.feasibility_status(), SolutionStatusProto::Feasible | SolutionStatusProto::Unspecified)
        };
        let has_claimed_point = first.primal_solution.as_ref().is_some_and(is_claimed);
        let others = self.other_points.into_iter().map(|point| point.into_solution(model, is_denied));
        let others = others.map(|primal_solution| SolutionProto { primal_solution, ..Default::default() });
        result.solutions = [first].into_iter().chain(others).filter(|one| *one != SolutionProto::default()).collect();

        let is_result =
            result.solutions.len() + result.primal_rays.len() + result.dual_rays.len() > 1 || self.bound.is_some();
        let status = self.status.or_else(|| is_result.then(|| Status::of("")));
        result.termination = status.map(|status| status.termination(has_claimed_point));
        if let Some((termination, dual_bound)) = result.termination.as_mut().zip(self.bound.filter(|_| !is_denied)) {
            let no_point = || if model.sense() == Sense::Minimize { f64::INFINITY } else { f64::NEG_INFINITY };
            let primal_bound = stated_objective.filter(|_| has_claimed_point).unwrap_or_else(no_point);
            termination.objective_bounds = Some(ObjectiveBoundsProto { primal_bound, dual_bound });
        }
        complete(&mut result, model);
        let bases = result.solutions.iter_mut().filter_map(|solution| solution.basis.as_mut());
        bases.filter(|_| self.row_status == RowStatus::OfSlack).for_each(|basis| settle_rows(basis, model.rows()));
        result
    }
}
