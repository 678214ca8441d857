//! Short ways to write models and answers. Ids count from 0.

use optverify_proto::{
    mathopt::*,
    v1::{
        Code, Options, Report, Severity, Tolerances, VerifyRequest,
        verify_request::{Answer, ModelSource},
    },
};

pub const INF: f64 = f64::INFINITY;

pub fn ids(count: usize) -> Vec<i64> {
    (0..count as i64).collect()
}

pub fn vector(values: &[f64]) -> Option<SparseDoubleVectorProto> {
    Some(SparseDoubleVectorProto { ids: ids(values.len()), values: values.to_vec() })
}

pub fn cells(cells: impl IntoIterator<Item = (usize, usize, f64)>) -> Option<SparseDoubleMatrixProto> {
    let mut matrix = SparseDoubleMatrixProto::default();
    for (row, column, coefficient) in cells {
        matrix.row_ids.push(row as i64);
        matrix.column_ids.push(column as i64);
        matrix.coefficients.push(coefficient);
    }
    Some(matrix)
}

/// A lower bound, sparse terms and an upper bound.
pub type Row = (f64, Vec<(usize, f64)>, f64);

/// A linear program to minimize.
#[derive(Clone, Debug, Default)]
pub struct Lp {
    pub bounds: Vec<(f64, f64)>,
    pub costs: Vec<f64>,
    pub rows: Vec<Row>,
}

impl Lp {
    pub fn free(variables: usize) -> Self {
        Self { bounds: vec![(-INF, INF); variables], ..Self::default() }
    }

    pub fn row(mut self, lower: f64, dense: &[f64], upper: f64) -> Self {
        self.rows.push((lower, dense.iter().copied().enumerate().filter(|&(_, a)| a != 0.0).collect(), upper));
        self
    }

    pub fn model(&self) -> ModelProto {
        let (lower_bounds, upper_bounds) = self.bounds.iter().copied().unzip();
        let integers = vec![false; self.bounds.len()];
        let variables =
            VariablesProto { ids: ids(self.bounds.len()), lower_bounds, upper_bounds, integers, names: Vec::new() };
        let (lower_bounds, upper_bounds) = self.rows.iter().map(|row| (row.0, row.2)).unzip();
        let terms = self.rows.iter().enumerate().flat_map(|(i, row)| row.1.iter().map(move |&(j, a)| (i, j, a)));
        ModelProto {
            variables: Some(variables),
            objective: Some(ObjectiveProto { linear_coefficients: vector(&self.costs), ..Default::default() }),
            linear_constraints: Some(LinearConstraintsProto {
                ids: ids(self.rows.len()),
                lower_bounds,
                upper_bounds,
                names: Vec::new(),
            }),
            linear_constraint_matrix: cells(terms),
            ..Default::default()
        }
    }
}

pub fn primal(x: &[f64]) -> PrimalSolutionProto {
    PrimalSolutionProto { variable_values: vector(x), ..Default::default() }
}

pub fn point(x: &[f64]) -> Answer {
    Answer::Solution(SolutionProto { primal_solution: Some(primal(x)), ..Default::default() })
}

/// Empty `r` is left to the checker.
pub fn pair(x: &[f64], y: &[f64], r: &[f64]) -> SolutionProto {
    let dual = DualSolutionProto { dual_values: vector(y), reduced_costs: vector(r), ..Default::default() };
    SolutionProto { primal_solution: Some(primal(x)), dual_solution: Some(dual), basis: None }
}

pub fn basis(variables: &[BasisStatusProto], rows: &[BasisStatusProto]) -> BasisProto {
    let statuses = |all: &[BasisStatusProto]| {
        Some(SparseBasisStatusVector { ids: ids(all.len()), values: all.iter().map(|&status| status.into()).collect() })
    };
    BasisProto { variable_status: statuses(variables), constraint_status: statuses(rows), ..Default::default() }
}

pub fn request(model: ModelProto, answer: Answer) -> VerifyRequest {
    VerifyRequest { model_source: Some(ModelSource::Model(model)), answer: Some(answer), ..Default::default() }
}

pub fn check(model: ModelProto, answer: Answer) -> Report {
    check_with(model, answer, Tolerances::default())
}

pub fn check_with(model: ModelProto, answer: Answer, tolerances: Tolerances) -> Report {
    let options = Some(Options { tolerances: Some(tolerances), ..Default::default() });
    optverify_core::verify(&VerifyRequest { options, ..request(model, answer) }).unwrap()
}

pub fn count(report: &Report, code: Code) -> u64 {
    report.tallies.iter().filter(|tally| tally.code() == code).map(|tally| tally.count).sum()
}

pub fn errors(report: &Report) -> Vec<Code> {
    report.tallies.iter().filter(|tally| tally.severity() == Severity::Error).map(|tally| tally.code()).collect()
}
