//! Looks for a ray from a point, under the conditions that the checker sets for a model that is not linear.

use std::rc::Rc;

use dashu_int::IBig;
use dashu_ratio::RBig;
use optverify_proof::{Fault, Kernel, Line, Model, Nonlinear, Values, Vector};

use super::{
    barrier::{self, Accuracy, Guess},
    estimate::{Estimate, Problem},
    point::{ALL_DIGITS, define, face, rooms},
    projection::project,
    repair::repair,
    shapes::{Cone, Shapes},
};
use crate::{
    exact::{self, Solved},
    program::Program,
    watch::{Limit, Watch},
};

fn without_constants(line: &Line) -> Line {
    let zero = |side: &Option<RBig>| side.as_ref().map(|_| RBig::ZERO);
    Line { terms: line.terms.clone(), lower: zero(&line.lower), upper: zero(&line.upper) }
}

/// What a ray from the point must meet, but for the cones.
fn conditions(model: &Model, point: &Values) -> Result<Vec<Line>, Fault> {
    let still = |terms: Rc<Vector>| Line { terms, lower: Some(RBig::ZERO), upper: Some(RBig::ZERO) };
    let mut lines: Vec<Line> = model.lines.iter().map(without_constants).collect();
    lines.push(Line { terms: model.cost.clone(), lower: None, upper: Some(RBig::NEG_ONE) });
    for constraint in &model.nonlinear {
        match constraint {
            Nonlinear::Quadratic { form, line } => {
                lines.extend(form.rows().iter().map(|(_, row)| still(row.clone().into())));
                lines.push(without_constants(line));
            }
            Nonlinear::Indicator { variable, on_zero, line } => {
                let twice = point.0[*variable as usize].to_ratio() * IBig::from(2);
                let is_on = if *on_zero { twice < RBig::ONE } else { twice > RBig::ONE };
                lines.push(still(Vector::unit(*variable).into()));
                lines.extend(is_on.then(|| without_constants(line)));
            }
            Nonlinear::Set { members, .. } => {
                for member in members {
                    let is_zero = (point.value_of(&member.terms)? + &member.offset).is_zero();
                    lines.extend(is_zero.then(|| still(member.terms.clone())));
                }
            }
            Nonlinear::Cone { .. } => {}
        }
    }
    Ok(lines)
}

fn solve_linear(mut program: Program, watch: &Watch<'_>) -> Result<Option<Values>, Limit> {
    Ok(if let Solved::Optimal { point, .. } = exact::solve_afresh(&mut program, watch)? { Some(point) } else { None })
}

/// A direction inside the cones, or else on their faces.
fn solve_conic(
    mut lines: Vec<Line>,
    width: usize,
    cones: Vec<Cone>,
    watch: &Watch<'_>,
) -> Result<Option<Values>, Limit> {
    let mut shapes = Shapes { cones, ..Shapes::default() };
    loop {
        let program = Program::new(width, Rc::default(), lines.clone());
        if shapes.cones.is_empty() {
            return solve_linear(program, watch);
        }
        let problem = Problem::new(&program, &shapes);
        let guess = barrier::solve(&problem, Accuracy { gap: 1e-9, ..Accuracy::default() }, watch)?;
        let Guess::Estimate(mut estimate @ Estimate { is_ray: false, .. }) = guess else {
            return Ok(None);
        };
        project(&problem, &mut estimate, watch)?;
        let count = shapes.cones.len();
        let rooms = rooms(&problem, &estimate.x);
        shapes.cones.retain(|cone| face(cone, &estimate.x).map(|rows| lines.extend(rows)).is_none());
        if shapes.cones.len() == count {
            return repair(&lines, &rooms, ALL_DIGITS, watch);
        }
    }
}

/// Has the checker admit a ray from this point, whose defined variables need not have their values. False if there is none.
pub(crate) fn admit_ray_from(
    kernel: &mut Kernel<'_>,
    shapes: &Shapes,
    mut point: Values,
    watch: &Watch<'_>,
) -> Result<bool, Limit> {
    let model = kernel.model();
    define(kernel, shapes, &mut point, watch)?;
    let mut cones = Vec::new();
    for (number, _) in model.numbered().filter(|(_, constraint)| matches!(constraint, Nonlinear::Cone { .. })) {
        cones.push(Cone::new(watch.need(kernel.cone(number))?, false));
    }
    let lines = watch.need(conditions(model, &point))?;
    let Some(ray) = solve_conic(lines, model.variables(), cones, watch)? else { return Ok(false) };
    match kernel.admit_ray(Some(point), ray) {
        Err(Fault::Violated(_) | Fault::Fractional(_)) => Ok(false),
        admitted => watch.need(admitted).map(|()| true),
    }
}
