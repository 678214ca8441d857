//! Each stated objective value is within `feasibility + objective * scale` of the recomputed one.

use std::collections::BTreeMap;

use optverify_proto::{
    mathopt::SolutionStatusProto,
    v1::{Code, Diagnostic, Severity},
};

use super::point::Point;
use crate::{
    arithmetic::exact::{Allowance, Exact, Products, Range},
    context::Context,
    kinds::Values,
    model::{Function, Item, Kind, Product},
    report::Findings,
    rules::causes::{explained, misstated_objective, printed_precision, roundoff},
    supervisor::until_cancelled,
};

pub(super) struct Objectives {
    pub primary: Exact,
    pub auxiliary: BTreeMap<i64, f64>,
}

pub(super) fn value(cx: &Context<'_>, function: Function<'_>, at: Values<'_>) -> Exact {
    let linear = cx.total(function.linear.len(), |sum, span| {
        for x in [at.x].into_iter().chain(at.lost) {
            sum.add_products(function.linear.part(span.clone()).iter().map(|(variable, cost)| (cost, x[variable])));
        }
    });
    linear + function.quadratic_part().at(at.x).exact() + function.offset
}

pub(super) fn check(cx: &Context<'_>, findings: &mut Findings, point: Point<'_>, severity: Severity) -> Objectives {
    let model = cx.model;
    let mut recompute = |item: Item, function: Function<'_>, stated: Option<f64>| {
        let recomputed = value(cx, function, point.values);
        if let Some(diagnostic) = stated.and_then(|stated| misstatement(cx, point, item, function, &recomputed, stated))
        {
            findings.add_ranked(Code::ObjectiveValue, severity, diagnostic.violation(), || diagnostic);
        }
        recomputed
    };
    // Proto3 cannot tell 0 from unset, so a request typed by hand may leave the value out.
    let stated = point
        .sent
        .filter(|sent| sent.objective_value != 0.0 || sent.feasibility_status() != SolutionStatusProto::Unspecified);
    let primary = recompute(Item::OBJECTIVE, model.objective(), stated.map(|sent| sent.objective_value));
    let auxiliary = until_cancelled(cx.supervisor, 0..model.auxiliaries.len()).map(|index| {
        let id = model.auxiliaries.ids.id(index);
        let item = Item::new(Kind::AuxiliaryObjective, index);
        let stated = point.sent.and_then(|sent| sent.auxiliary_objective_values.get(&id).copied());
        (id, recompute(item, model.auxiliary_functions.get(index), stated).to_f64())
    });
    Objectives { primary, auxiliary: auxiliary.collect() }
}

fn misstatement(
    cx: &Context<'_>,
    point: Point<'_>,
    item: Item,
    function: Function<'_>,
    recomputed: &Exact,
    stated: f64,
) -> Option<Diagnostic> {
    // The scale takes another pass, and is seldom needed.
    if (recomputed - stated).abs() <= cx.tolerances.feasibility.into() {
        return None;
    }
    let terms = function.at(point.values.x);
    let allowance = Allowance::new(cx.tolerances.feasibility, cx.tolerances.objective);
    let measurement =
        Some(Range::point(stated).measure(&terms, &allowance)).filter(|measured| measured.is_violated())?;
    let field = match item.kind {
        Kind::Objective => format!("{}.objective_value", point.path),
        _ => format!("{}.auxiliary_objective_values[{}]", point.path, cx.model.auxiliaries.ids.id(item.index)),
    };
    let diagnostic = cx.place(&field).measured(item, &measurement, &terms, |name, figures| {
        let stated = figures.limit;
        let recomputed = figures.value;
        format!(
            "{name} is stated as {stated}, but is {recomputed} at this point: a difference of {}",
            figures.violation
        )
    });
    let allowed = ("objective", &measurement.scale);
    let cause =
        misstated_objective(recomputed, function.offset, |other| (other - stated).abs() <= measurement.tolerance)
            .or_else(|| roundoff(&measurement, "objective"))
            .or_else(|| printed_precision(&measurement.violation, &terms, allowed))
            .or_else(|| printed_precision(&measurement.violation, &Product::linear(item, 1.0, stated), allowed));
    // The stated value is the one on trial, and the recomputed one is what it had to reach.
    Some(explained(Diagnostic { value: diagnostic.limit, limit: diagnostic.value, ..diagnostic }, cause))
}
