//! Known mistakes that explain a missed number. Each is named only after a test shows that it does.

use optverify_proto::v1::{Cause, Diagnostic};

use crate::{
    arithmetic::exact::{Exact, Measurement},
    model::Terms,
    spelling::Figure,
};

pub(crate) const ROUNDOFF: f64 = 1e-13;
const PRINTED_DIGITS: std::ops::RangeInclusive<usize> = 6..=12;

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    cause: Cause,
    help: String,
}

impl Explanation {
    pub fn new(cause: Cause, help: impl Into<String>) -> Self {
        Self { cause, help: help.into() }
    }
}

pub(crate) fn explained(diagnostic: Diagnostic, explanation: Option<Explanation>) -> Diagnostic {
    match explanation {
        Some(Explanation { cause, help }) => Diagnostic { cause: cause.into(), help, ..diagnostic },
        None => diagnostic,
    }
}

/// Roundoff, or else printing. `tolerance` names the option that is multiplied by the scale.
pub(crate) fn imprecision(measurement: &Measurement, terms: &impl Terms, tolerance: &str) -> Option<Explanation> {
    roundoff(measurement, tolerance)
        .or_else(|| printed_precision(&measurement.violation, terms, (tolerance, &measurement.scale)))
}

pub(crate) fn is_within_roundoff(measurement: &Measurement) -> bool {
    measurement.violation <= &measurement.scale * ROUNDOFF
}

pub(crate) fn roundoff(measurement: &Measurement, tolerance: &str) -> Option<Explanation> {
    let suffices = |relative: &f64| measurement.violation <= &measurement.scale * *relative;
    let relative = [1e-16, 1e-15, 1e-14, ROUNDOFF].into_iter().find(suffices)?;
    let help = format!(
        "The miss is within double precision of the terms, so the solver could hardly see it. \
         It passes with the `{tolerance}` tolerance at {relative:e}."
    );
    Some(Explanation::new(Cause::Roundoff, help))
}

/// The significant digits and the decimal exponent of the shortest decimal that reads as this value.
fn decimal(value: f64) -> (usize, i32) {
    let text = format!("{:e}", value.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.bytes().filter(u8::is_ascii_digit).count(), exponent.parse().unwrap_or(0))
}

/// Visits each nonzero value of the answer in these terms, with the rate at which the sum moves with it.
fn for_each_value(terms: &impl Terms, mut visit: impl FnMut(f64, f64)) {
    terms.for_each(|term| {
        let partner = (term.partner != 1.0).then_some((term.partner, term.value));
        for (value, other) in [(term.value, term.partner)].into_iter().chain(partner) {
            if term.source.is_some() && term.coefficient != 0.0 && value != 0.0 {
                visit(value, (term.coefficient * other).abs());
            }
        }
    });
}

/// The answer's values fit in 6 to 12 digits, and half a unit in the last of those on each covers the violation.
/// `tolerance` names the option that would allow it, and `scale` is what that option is multiplied by.
pub(crate) fn printed_precision(
    violation: &Exact,
    terms: &impl Terms,
    (tolerance, scale): (&str, &Exact),
) -> Option<Explanation> {
    let mut digits = 0;
    let mut covered = 0.0;
    for_each_value(terms, |value, _| {
        if digits <= *PRINTED_DIGITS.end() {
            digits = digits.max(decimal(value).0);
        }
    });
    for_each_value(terms, |value, rate| {
        // A whole number that shows all its digits was not rounded.
        let last_place = PRINTED_DIGITS.contains(&digits).then(|| decimal(value).1 + 1 - digits as i32);
        covered += last_place.filter(|&place| place != 0).map_or(0.0, |place| rate * 0.5 * power_of_ten(place));
    });
    (PRINTED_DIGITS.contains(&digits) && violation.to_f64() <= covered).then(|| {
        let passing = (-17..=0).map(power_of_ten).find(|&power| *violation <= scale * power).unwrap_or(1.0);
        let help = format!(
            "The values look printed with {digits} significant digits, which alone can account for the miss. \
             It passes with the `{tolerance}` tolerance at {passing:e}. If you can, write the values with 17 digits."
        );
        Explanation::new(Cause::PrintedPrecision, help)
    })
}

/// `reach` is the sum of the magnitudes of the integer variables' coefficients.
pub(crate) fn integrality_tolerance(violation: &Exact, reach: &Exact, integrality: f64) -> Option<Explanation> {
    let help = "Moving the integer variables by no more than `integrality` covers the miss, so the solver probably \
                rounded them and left the others. Fix the integers and solve again, or use a smaller big-M.";
    (*violation <= reach * integrality).then(|| Explanation::new(Cause::IntegralityTolerance, help))
}

pub(crate) fn relative_tolerance(measurement: &Measurement, feasibility: f64) -> Option<Explanation> {
    let is_covered =
        measurement.limit.is_finite() && measurement.violation <= Exact::from(measurement.limit.abs()) * feasibility;
    is_covered.then(|| {
        let help = format!(
            "The miss is within `feasibility` times the bound, which is how SCIP and some other solvers measure it. \
             To judge it their way, set the `relative` tolerance to {}.",
            Figure(feasibility)
        );
        Explanation::new(Cause::RelativeTolerance, help)
    })
}

/// Parsed, since `powi` may round differently from one platform to the next.
fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(f64::NAN)
}

/// Why a stated objective value is not `recomputed`. `matches` tests it against another value.
pub(crate) fn misstated_objective(
    recomputed: &Exact,
    offset: f64,
    matches: impl Fn(&Exact) -> bool,
) -> Option<Explanation> {
    let without_offset = recomputed - offset;
    let constant = Figure(offset);
    if offset != 0.0 && matches(&without_offset) {
        let help = format!(
            "The stated value matches without the objective's constant {constant}. Add it back. \
             PuLP's model files, and GLPK's in LP format, leave the constant out."
        );
        Some(Explanation::new(Cause::ObjectiveOffset, help))
    } else if offset != 0.0 && matches(&(&without_offset - offset)) {
        let help = format!(
            "The stated value matches with the objective's constant {constant} negated. \
             In MPS, the constant is minus the objective row's right-hand side; GLPK and lp_solve take it with a plus."
        );
        Some(Explanation::new(Cause::ObjectiveOffset, help))
    } else if matches(&-recomputed.clone()) {
        let help = "The stated value matches when negated. If the solver was given the opposite sense, negate it back. \
                    CBC and lp_solve write a maximization as the minimization of its negative.";
        Some(Explanation::new(Cause::SignConvention, help))
    } else if offset != 0.0 && matches(&-(without_offset - offset)) {
        let help = format!(
            "The stated value matches with the objective's terms negated and its constant {constant} kept. \
             CBC exports a maximization so: check against the model that it was given."
        );
        Some(Explanation::new(Cause::SignConvention, help))
    } else {
        None
    }
}
