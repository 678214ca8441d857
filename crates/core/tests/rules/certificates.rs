//! On LPs with known certificates, a verdict and a conclusion do not depend on how the same thing is written.

use fastrand::Rng;
use optverify_proto::{
    mathopt::{TerminationReasonProto as Reason, *},
    v1::{Conclusion, Verdict, verify_request::Answer},
};

use crate::{build::*, generate::*};

#[derive(Clone)]
struct Case(ModelProto, SolveResultProto);

impl Case {
    fn judged(&self) -> (Verdict, Conclusion) {
        let report = check(self.0.clone(), Answer::Result(self.1.clone()));
        (report.verdict(), report.conclusion())
    }

    fn multipliers(&mut self) -> impl Iterator<Item = &mut SparseDoubleVectorProto> {
        let duals = self.1.solutions.iter_mut().filter_map(|solution| solution.dual_solution.as_mut());
        let rays = self.1.dual_rays.iter_mut().flat_map(|ray| [&mut ray.dual_values, &mut ray.reduced_costs]);
        duals.flat_map(|dual| [&mut dual.dual_values, &mut dual.reduced_costs]).chain(rays).flatten()
    }

    fn primal_vectors(&mut self) -> impl Iterator<Item = &mut SparseDoubleVectorProto> {
        let points = self
            .1
            .solutions
            .iter_mut()
            .filter_map(|solution| solution.primal_solution.as_mut()?.variable_values.as_mut());
        points.chain(self.1.primal_rays.iter_mut().filter_map(|ray| ray.variable_values.as_mut()))
    }

    /// Maximizes the negated objective, with an offset.
    fn negated(mut self) -> Self {
        let objective = self.0.objective.as_mut().unwrap();
        (objective.maximize, objective.offset) = (true, 3.0);
        objective.linear_coefficients.iter_mut().for_each(|costs| scale(costs, -1.0));
        self.multipliers().for_each(|vector| scale(vector, -1.0));
        self
    }

    fn renumbered(mut self) -> Self {
        let spread = |ids: &mut Vec<i64>| ids.iter_mut().for_each(|id| *id = (1 << 53) + 1 + *id * *id * 1_000_003);
        let matrix = self.0.linear_constraint_matrix.as_mut().unwrap();
        let costs = self.0.objective.as_mut().unwrap().linear_coefficients.as_mut().unwrap();
        let (variables, rows) = (self.0.variables.as_mut().unwrap(), self.0.linear_constraints.as_mut().unwrap());
        [&mut matrix.row_ids, &mut matrix.column_ids, &mut costs.ids, &mut variables.ids, &mut rows.ids]
            .into_iter()
            .for_each(spread);
        self.multipliers().for_each(|vector| spread(&mut vector.ids));
        self.primal_vectors().for_each(|vector| spread(&mut vector.ids));
        self
    }

    fn with_rays_times(mut self, factor: f64) -> Self {
        let duals = self.1.dual_rays.iter_mut().flat_map(|ray| [&mut ray.dual_values, &mut ray.reduced_costs]);
        duals
            .chain(self.1.primal_rays.iter_mut().map(|ray| &mut ray.variable_values))
            .flatten()
            .for_each(|ray| scale(ray, factor));
        self
    }
}

fn scale(vector: &mut SparseDoubleVectorProto, factor: f64) {
    vector.values.iter_mut().for_each(|value| *value *= factor);
}

fn cases(random: &mut Rng) -> [(Case, Conclusion); 3] {
    let Optimum { lp, x, y, r } = optimum(random);
    let optimal = Case(lp.model(), SolveResultProto { solutions: vec![pair(&x, &y, &r)], ..result(Reason::Optimal) });
    let (lp, ray) = infeasible(random);
    let infeasible = Case(lp.model(), SolveResultProto { dual_rays: vec![ray], ..result(Reason::Infeasible) });
    let (lp, x, d) = unbounded(random);
    let solutions = vec![SolutionProto { primal_solution: Some(primal(&x)), ..Default::default() }];
    let primal_rays = vec![PrimalRayProto { variable_values: vector(&d) }];
    let unbounded = Case(lp.model(), SolveResultProto { solutions, primal_rays, ..result(Reason::Unbounded) });
    [(optimal, Conclusion::Optimal), (infeasible, Conclusion::Infeasible), (unbounded, Conclusion::Unbounded)]
}

fn assert_invariant(case: &Case, round: usize) {
    let judged = case.judged();
    assert_eq!(case.clone().negated().judged(), judged, "negated, round {round}");
    assert_eq!(case.clone().renumbered().judged(), judged, "renumbered, round {round}");
    for factor in [2_f64.powi(-900), 1e-30, 0.1, 3.0, 1e250] {
        assert_eq!(case.clone().with_rays_times(factor).judged(), judged, "times {factor}, round {round}");
    }
}

#[test]
fn right_certificates_are_accepted_however_they_are_written() {
    let mut random = Rng::with_seed(21);
    for round in 0..150 {
        for (case, conclusion) in cases(&mut random) {
            assert_eq!(case.judged(), (Verdict::Accepted, conclusion), "round {round}");
            assert_invariant(&case, round);
        }
    }
}

#[test]
fn spoiled_certificates_are_judged_alike_however_they_are_written() {
    let (mut random, mut rejected) = (Rng::with_seed(22), 0);
    for round in 0..150 {
        for (mut case, conclusion) in cases(&mut random) {
            let vector = if conclusion == Conclusion::Unbounded {
                case.primal_vectors().last()
            } else {
                case.multipliers().next()
            };
            let values = &mut vector.unwrap().values;
            let position = random.usize(..values.len());
            values[position] += [std::f64::consts::PI, -std::f64::consts::E][random.usize(..2)];
            rejected += usize::from(case.judged().0 == Verdict::Rejected);
            assert_invariant(&case, round);
        }
    }
    assert!(rejected > 200, "{rejected}");
}

#[test]
fn a_contradiction_adds_up() {
    let mut random = Rng::with_seed(23);
    for _ in 0..100 {
        let (lp, ray) = infeasible(&mut random);
        let options = optverify_proto::v1::Options { max_diagnostics: Some(100), ..Default::default() };
        let submission = optverify_core::Submission::new(Answer::DualRay(ray), &options).unwrap();
        let found = optverify_core::Model::new(&lp.model()).unwrap().contradiction(&submission).unwrap();
        let total: f64 = found.premises.iter().map(|premise| premise.multiplier * premise.bound).sum();
        assert!(found.gain > 0.0 && (total - found.gain).abs() < 1e-12);
        assert!(found.premises.is_sorted_by(|a, b| a.multiplier.abs() >= b.multiplier.abs()));
        assert_eq!((found.premises[0].multiplier.abs(), found.premises.len()), (1.0, found.premise_count));
    }
}
