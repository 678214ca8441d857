//! Quadratic constraints: `lower <= a'x + x'Qx <= upper`.

use optverify_proof::Nonlinear;
use optverify_proto::{fields::model::QUADRATIC_CONSTRAINTS, mathopt::QuadraticConstraintProto, v1::Code};

use super::{Ability, Activity, Constraint, ExactConstraint, Trial};
use crate::{
    Model, ModelError,
    arithmetic::exact::Measurement,
    input::load::Loader,
    model::{Bounded, Functions, Kind},
    rational::{Numbering, form, line, placed},
    report::{Breaches, Figures},
    spelling::Named,
};

pub(super) struct Quadratic;

impl Constraint for Quadratic {
    fn kind(&self) -> Kind {
        Kind::QuadraticConstraint
    }

    fn code(&self) -> Code {
        Code::QuadraticConstraint
    }

    fn plural(&self) -> &'static str {
        "quadratic constraints"
    }

    fn has(&self, ability: Ability) -> bool {
        matches!(ability, Ability::Duality | Ability::Continuous)
    }

    fn load(&self, loader: &mut Loader<'_>) -> Result<(), ModelError> {
        let mut bounded = Bounded::default();
        let mut functions = Functions::default();
        bounded.labels = loader.map(QUADRATIC_CONSTRAINTS, |loader, path, constraint: QuadraticConstraintProto| {
            loader.linear_terms(format_args!("{path}.linear_terms"), &constraint.linear_terms, &mut functions);
            loader.quadratic_terms(format_args!("{path}.quadratic_terms"), &constraint.quadratic_terms, &mut functions);
            functions.end_function(0.0);
            loader.bounds(path, constraint.lower_bound, constraint.upper_bound, &mut bounded);
            constraint.name
        })?;
        loader.model.quadratics = bounded;
        loader.model.quadratic_functions = functions;
        Ok(())
    }

    fn scan(&self, trial: &Trial<'_>) -> Breaches {
        let model = trial.cx.model;
        trial.cx.scan(model.quadratics.len(), |k| {
            model.quadratics.range(k).judge(&model.quadratic_functions.get(k).at(trial.at.x), &trial.allowance)
        })
    }

    fn activity<'a>(&self, trial: &Trial<'a>, index: usize) -> Activity<'a> {
        Activity::of([trial.cx.model.quadratic_functions.get(index)], trial.at)
    }

    fn measure(&self, trial: &Trial<'_>, index: usize) -> Measurement {
        trial.cx.model.quadratics.range(index).measure(&self.activity(trial, index), &trial.allowance)
    }

    fn describe(&self, _: &Trial<'_>, _: usize, name: Named<'_>, figures: Figures) -> String {
        format!("{name} has activity {}", figures.against_bound())
    }

    fn exact(&self, model: &Model, index: usize, place: Numbering<'_>) -> ExactConstraint {
        let function = model.quadratic_functions.get(index);
        let line = line(placed(function.linear.iter(), place), &model.quadratics, index);
        ExactConstraint::Other(Nonlinear::Quadratic { form: form(function.quadratic, place), line })
    }
}
