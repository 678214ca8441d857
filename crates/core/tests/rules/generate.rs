//! Random models with known certificates. Their data are small integers, so each certificate is exact.

use fastrand::Rng;
use optverify_proto::{
    mathopt::{BasisStatusProto as Status, *},
    v1::{Options, Tolerances, VerifyRequest, verify_request::Answer},
};

use crate::build::*;

pub fn small(random: &mut Rng) -> f64 {
    f64::from(random.i8(-5..=5))
}

fn positive(random: &mut Rng) -> f64 {
    f64::from(random.u8(1..=5))
}

fn matrix(random: &mut Rng, rows: usize, columns: usize) -> Vec<Vec<f64>> {
    (0..rows).map(|_| (0..columns).map(|_| small(random)).collect()).collect()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Bounds around `value` of which `multiplier` prices a tight one.
fn priced_bounds(random: &mut Rng, value: f64, multiplier: f64) -> (f64, f64) {
    let mut slack = || [INF, positive(random)][random.usize(..2)];
    (if multiplier > 0.0 { value } else { value - slack() }, if multiplier < 0.0 { value } else { value + slack() })
}

pub struct Optimum {
    pub lp: Lp,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub r: Vec<f64>,
}

pub fn optimum(random: &mut Rng) -> Optimum {
    let (rows, columns) = (random.usize(1..6), random.usize(1..6));
    let a = matrix(random, rows, columns);
    let mut draw = |count| (0..count).map(|_| small(random) * f64::from(random.u8(..2))).collect::<Vec<_>>();
    let (x, y, r) = (draw(columns), draw(rows), draw(columns));
    let costs = (0..columns).map(|j| r[j] + (0..rows).map(|i| a[i][j] * y[i]).sum::<f64>()).collect();
    let mut lp =
        Lp { bounds: (0..columns).map(|j| priced_bounds(random, x[j], r[j])).collect(), costs, rows: Vec::new() };
    for (row, &multiplier) in a.iter().zip(&y) {
        let (lower, upper) = priced_bounds(random, dot(row, &x), multiplier);
        lp = lp.row(lower, row, upper);
    }
    Optimum { lp, x, y, r }
}

/// An infeasible LP with its dual ray: one more row asks for an objective below the optimum.
pub fn infeasible(random: &mut Rng) -> (Lp, DualRayProto) {
    let Optimum { lp, x, mut y, r } = optimum(random);
    let costs = lp.costs.clone();
    y.push(-1.0);
    let reduced_costs = vector(&r).filter(|_| random.bool());
    (lp.row(-INF, &costs, dot(&costs, &x) - 1.0), DualRayProto { dual_values: vector(&y), reduced_costs })
}

/// An unbounded LP, with a feasible point and a primal ray.
pub fn unbounded(random: &mut Rng) -> (Lp, Vec<f64>, Vec<f64>) {
    let (rows, columns) = (random.usize(1..6), random.usize(1..6));
    let [x, mut d] = [(); 2].map(|()| (0..columns).map(|_| small(random)).collect::<Vec<_>>());
    d[0] = positive(random);
    let open =
        |value: f64, rate: f64| (if rate < 0.0 { -INF } else { value - 1.0 }, if rate > 0.0 { INF } else { value });
    let mut lp = Lp {
        bounds: (0..columns).map(|j| open(x[j], d[j])).collect(),
        costs: d.iter().map(|d| -d).collect(),
        rows: Vec::new(),
    };
    for row in matrix(random, rows, columns) {
        let (lower, upper) = open(dot(&row, &x), dot(&row, &d));
        lp = lp.row(lower, &row, upper);
    }
    (lp, x, d)
}

pub fn result(reason: TerminationReasonProto) -> SolveResultProto {
    SolveResultProto {
        termination: Some(TerminationProto { reason: reason.into(), ..Default::default() }),
        ..Default::default()
    }
}

/// A request that uses nearly every field. Its answer is well formed, and mostly wrong.
pub fn full_request(random: &mut Rng) -> VerifyRequest {
    let Optimum { lp, x, y, r } = optimum(random);
    let (mut model, size) = (lp.model(), x.len());
    model.name = "full".into();
    model.variables.as_mut().unwrap().names = (0..size).map(|j| format!("x\u{e9}{j}")).collect();
    model.linear_constraints.as_mut().unwrap().names = (0..y.len()).map(|i| format!("row {i}")).collect();
    let squares = || cells((0..size).flat_map(|i| (i..size).map(move |j| (i, j, if i == j { 2.0 } else { 1.0 }))));
    let expression =
        |j: usize| LinearExpressionProto { ids: vec![(j % size) as i64], coefficients: vec![2.0], offset: 1.0 };
    let is_linear = random.bool();
    let mut sometimes = || !is_linear && random.u8(..3) == 0;
    if sometimes() {
        model.objective.as_mut().unwrap().quadratic_coefficients = squares();
    }
    if sometimes() {
        model.variables.as_mut().unwrap().integers[0] = true;
    }
    for key in [0, 7, (1 << 53) + 1] {
        let name = format!("k{key}");
        if sometimes() {
            let constraint = QuadraticConstraintProto {
                linear_terms: vector(&x),
                quadratic_terms: squares(),
                lower_bound: -INF,
                upper_bound: 50.0,
                name: name.clone(),
            };
            model.quadratic_constraints.insert(key, constraint);
        }
        if sometimes() {
            let cone = SecondOrderConeConstraintProto {
                upper_bound: Some(expression(0)),
                arguments_to_norm: vec![expression(1), expression(2)],
                name: name.clone(),
            };
            model.second_order_cone_constraints.insert(key, cone);
        }
        for sets in [&mut model.sos1_constraints, &mut model.sos2_constraints] {
            if sometimes() {
                sets.insert(
                    key,
                    SosConstraintProto {
                        expressions: (0..3).map(expression).collect(),
                        weights: vec![3.0, 1.0, 2.0],
                        name: name.clone(),
                    },
                );
            }
        }
        if sometimes() {
            let constraint = IndicatorConstraintProto {
                indicator_id: Some(0),
                activate_on_zero: key == 7,
                expression: vector(&r),
                upper_bound: 1.0,
                ..Default::default()
            };
            model.indicator_constraints.insert(key, constraint);
        }
        if sometimes() {
            model.auxiliary_objectives.insert(
                key,
                ObjectiveProto { linear_coefficients: vector(&r), priority: key, name, ..Default::default() },
            );
        }
    }

    let mut solution = pair(&x, &y, &r);
    let dual = solution.dual_solution.as_mut().unwrap();
    let keys: Vec<i64> = model.quadratic_constraints.keys().copied().collect();
    dual.quadratic_dual_values = Some(SparseDoubleVectorProto { values: vec![-1e-9; keys.len()], ids: keys });
    dual.objective_value = Some(small(random));
    solution.primal_solution.as_mut().unwrap().auxiliary_objective_values =
        model.auxiliary_objectives.keys().map(|&key| (key, 1.0)).collect();
    let mut statuses: Vec<Status> = (lp.bounds.iter().copied().chain(lp.rows.iter().map(|row| (row.0, row.2))))
        .map(|(lower, upper)| {
            if lower > -INF {
                Status::AtLowerBound
            } else if upper < INF {
                Status::AtUpperBound
            } else {
                Status::Free
            }
        })
        .collect();
    random.choose_multiple(0..statuses.len(), y.len()).into_iter().for_each(|index| statuses[index] = Status::Basic);
    let sent = BasisProto {
        basic_dual_feasibility: SolutionStatusProto::Feasible.into(),
        ..basis(&statuses[..size], &statuses[size..])
    };
    solution.basis = Some(sent.clone());

    let mut whole = result(TerminationReasonProto::try_from(random.i32(1..5)).unwrap());
    whole.termination.as_mut().unwrap().objective_bounds =
        Some(ObjectiveBoundsProto { primal_bound: small(random), dual_bound: -INF });
    whole.solutions = vec![solution, SolutionProto { basis: Some(sent), ..Default::default() }];
    whole.primal_rays = vec![PrimalRayProto { variable_values: vector(&r) }];
    whole.dual_rays =
        vec![DualRayProto { dual_values: vector(&y), reduced_costs: vector(&r).filter(|_| random.bool()) }];
    let tolerances = Some(Tolerances { relative: Some(1e-12), ray: Some(1e-7), ..Default::default() });
    let options = Some(Options { tolerances, max_diagnostics: Some(3), deny: vec![209, 603], ..Options::default() });
    VerifyRequest { options, witnesses: vec![primal(&r), primal(&x)], ..request(model, Answer::Result(whole)) }
}
