//! The native part of the Python package. It has no rule and no reader of its own.

mod buffers;
mod checker;
mod draft;
mod model;
mod numbers;
mod remote;
mod report;
mod settings;
mod translation;
mod work;

use std::ffi::OsString;

use optverify_formats::{Claim, parts::Status};
use pyo3::prelude::*;

/// Runs the `optverify` command, and gives its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| optverify::run(arguments, None))
}

/// As an adapter's answer names it.
fn status_name(status: Status) -> &'static str {
    let mut names = ["optimal", "infeasible", "unbounded", "infeasible_or_unbounded"].into_iter();
    names.find(|name| Claim::named(name) == status.claim).unwrap_or("limit")
}

#[pyfunction]
fn gurobi_status(code: i64, has_point: bool) -> &'static str {
    status_name(Status::of_gurobi(code, has_point))
}

#[pyfunction]
fn cplex_status(code: i64, has_point: bool) -> &'static str {
    status_name(Status::of_cplex(code, has_point))
}

#[pyfunction]
fn is_local_solver(name: &str) -> bool {
    optverify_formats::parts::is_local_solver(name)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_class::<checker::Checker>()?;
    module.add_class::<remote::Remote>()?;
    module.add_class::<report::Report>()?;
    module.add_class::<translation::Translation>()?;
    module.add_function(wrap_pyfunction!(is_local_solver, module)?)?;
    module.add_function(wrap_pyfunction!(gurobi_status, module)?)?;
    module.add_function(wrap_pyfunction!(cplex_status, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
