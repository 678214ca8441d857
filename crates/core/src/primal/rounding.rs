//! Does a feasible point stay feasible once it is clamped to its bounds and its integers are rounded?

use std::borrow::Cow;

use optverify_proto::v1::{Code, Diagnostic, Severity};

use super::{
    constraints::{Activity, Feasibility},
    integrality::nearest_integer,
};
use crate::{
    context::Context,
    exact::{Product, Products, RESOLUTION},
    model::{Item, Kind},
    report::{Breaches, Findings, Place, largest_terms},
};

/// The clamped and rounded point, if it is feasible. It borrows the original where nothing moved.
pub(super) fn recheck<'a>(
    cx: &Context<'_>,
    findings: &mut Findings,
    place: Place<'_>,
    original: &Feasibility<'a>,
) -> Option<Cow<'a, [f64]>> {
    let (model, x) = (cx.model, original.x);
    let largest_miss = |wanted| {
        let breaches = original.breaches().find(|&(kind, _, _)| kind == wanted).map(|(_, _, breaches)| breaches);
        breaches.map_or(0.0, Breaches::largest_amount)
    };
    let is_integral = |&variable: &u32| x[variable as usize] == nearest_integer(x[variable as usize]);
    if largest_miss(Kind::Variable) == 0.0 && model.integers.iter().all(is_integral) {
        return Some(Cow::Borrowed(x));
    }
    let mut rounded = cx.tabulate(x.len(), |j| x[j].max(model.variables.lower[j]).min(model.variables.upper[j]));
    for &variable in &model.integers {
        rounded[variable as usize] = nearest_integer(rounded[variable as usize]);
    }

    // No row moves by more than its 1-norm times the largest movement, which often shows that all still hold.
    let movement = x.iter().zip(&rounded).map(|(before, after)| (after - before).abs()).fold(0.0, f64::max);
    let reach = largest_miss(Kind::LinearConstraint) + RESOLUTION + movement * model.largest_row_norm();
    let rows_hold = reach * (1.0 + 1e-6) < cx.tolerances.feasibility;

    let moved = Feasibility::measure(cx, &rounded, &cx.primal_allowance, !rows_hold);
    for (kind, _, breaches) in moved.breaches() {
        findings.add_all(Code::InfeasibleAfterRounding, Severity::Warning, breaches, |index| {
            let item = Item::new(kind, index);
            let (diagnostic, _) = moved.describe(place, item);
            Diagnostic {
                message: format!("once the point is clamped and rounded, {}", diagnostic.message),
                terms: largest_terms(model, &Movement { after: moved.activity(item), before: x }),
                ..diagnostic
            }
        });
    }
    moved.holds().then_some(Cow::Owned(rounded))
}

/// The change of an activity, as coefficients times movements.
struct Movement<'a> {
    after: Activity<'a>,
    before: &'a [f64],
}

impl Products for Movement<'_> {
    fn for_each(&self, mut visit: impl FnMut(Product)) {
        let (before, after) = (self.before, self.after.x);
        let mut moved = |variable: usize, coefficient| {
            visit(Product::linear(
                Item::new(Kind::Variable, variable),
                coefficient,
                after[variable] - before[variable],
            ));
        };
        if let Some(variable) = self.after.variable {
            moved(variable.index, 1.0);
        }
        for function in &self.after.functions {
            function.linear.iter().for_each(|(variable, coefficient)| moved(variable, coefficient));
            // a'b' - ab = b'(a' - a) + a(b' - b)
            for term in function.quadratic {
                let (a, b) = (term.first as usize, term.second as usize);
                moved(a, term.coefficient * after[b]);
                moved(b, term.coefficient * before[a]);
            }
        }
    }
}
