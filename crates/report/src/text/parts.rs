//! What was measured on the model and on each part of the answer.

use optverify_core::text::{Brief, Count, Escaped, Figure};
use optverify_proto::v1::{ExactNumber, ModelSummary, Outcome, PrimalReport, Proof, Report};

use super::style::{aligned, unprefixed};

/// A result can hold thousands of solutions. `--format json` has them all.
const MAX_LISTED: usize = 10;
/// Longer fractions are there too.
const MAX_FRACTION_BYTES: usize = 50;

pub(super) fn render(report: &Report, witness_names: &[Option<&str>]) -> String {
    let mut rows: Vec<[String; 2]> =
        report.model.iter().map(|model| ["model:".into(), describe_model(model)]).collect();
    let mut add = |name: &str, (position, count): (usize, usize), text: String| {
        let label = if count > 1 { format!("{name} {position}:") } else { format!("{name}:") };
        if position < MAX_LISTED {
            rows.push([label, text]);
        } else if position == MAX_LISTED {
            rows.push([label, "and later ones are in --format json".into()]);
        }
    };
    for (position, solution) in report.solutions.iter().enumerate() {
        let place = (position, report.solutions.len());
        if let Some(primal) = &solution.primal {
            add("primal", place, describe_point(primal));
        }
        if let Some(dual) = &solution.dual {
            let exact = [("objective", dual.objective_value), ("proven bound", dual.proven_bound)];
            let brief = [("largest residual", dual.max_residual), ("relative gap", solution.relative_gap)];
            add("dual", place, describe(dual.outcome(), &exact, &brief));
        }
        if let Some(basis) = &solution.basis {
            add("basis", place, describe(basis.outcome(), &[], &[("condition estimate", basis.condition_estimate)]));
        }
    }
    for (name, rays) in [("primal ray", &report.primal_rays), ("dual ray", &report.dual_rays)] {
        for (position, ray) in rays.iter().enumerate() {
            add(
                name,
                (position, rays.len()),
                describe(ray.outcome(), &[], &[("gain", ray.gain), ("largest violation", ray.max_violation)]),
            );
        }
    }
    for (position, witness) in report.witnesses.iter().enumerate() {
        let file = witness_names[position].map_or(String::new(), |name| format!("`{}` ", Escaped(name)));
        add("witness", (position, report.witnesses.len()), file + &describe_point(witness));
    }
    rows.extend(report.proof.iter().map(|proof| ["proof:".into(), describe_proof(proof)]));
    aligned(&rows, &[]).join("\n") + "\n"
}

fn describe_model(model: &ModelSummary) -> String {
    let name = if model.name.is_empty() { String::new() } else { format!("`{}`, ", Escaped(&model.name)) };
    let integers =
        if model.integer_variables > 0 { format!(" ({} integer)", model.integer_variables) } else { String::new() };
    format!(
        "{name}{}, {}{integers}, {}, {}",
        if model.maximize { "maximize" } else { "minimize" },
        Count(model.variables, "variable"),
        Count(model.linear_constraints + model.other_constraints, "constraint"),
        Count(model.nonzeros, "nonzero")
    )
}

pub(super) fn describe_proof(proof: &Proof) -> String {
    let figure = |name: &str, number: &ExactNumber| match (Figure(number.nearest).to_string(), &number.fraction) {
        (nearest, exact) if exact.len() > MAX_FRACTION_BYTES || *exact == nearest => format!(", {name} {nearest}"),
        (nearest, exact) => format!(", {name} {nearest} (exactly {})", Escaped(exact)),
    };
    let mut text = unprefixed(proof.conclusion().as_str_name()).to_owned();
    text.extend(proof.value.iter().map(|value| figure("objective", value)));
    text.extend(
        proof.bound.iter().filter(|&bound| Some(bound) != proof.value.as_ref()).map(|bound| figure("bound", bound)),
    );
    if proof.limit.is_empty() { text } else { format!("{text}, stopped by its limit: {}", Escaped(&proof.limit)) }
}

fn describe_point(point: &PrimalReport) -> String {
    let fractionality = point.max_integrality_violation.filter(|&distance| distance > 0.0);
    let brief = [("largest violation", point.max_violation), ("largest fractionality", fractionality)];
    describe(point.outcome(), &[("objective", point.objective_value)], &brief)
}

/// The outcome, and then the figures that are set.
fn describe(outcome: Outcome, exact: &[(&str, Option<f64>)], brief: &[(&str, Option<f64>)]) -> String {
    let outcome = match outcome {
        Outcome::Holds => "holds",
        Outcome::Fails => "fails",
        _ => "not checked",
    };
    let exact = exact.iter().filter_map(|&(name, value)| Some(format!(", {name} {}", Figure(value?))));
    let brief = brief.iter().filter_map(|&(name, value)| Some(format!(", {name} {}", Brief(value?))));
    exact.chain(brief).fold(outcome.into(), |text, figure| text + &figure)
}
