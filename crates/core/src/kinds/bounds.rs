//! The variables, with their bounds: `lower <= x <= upper`.

use optverify_proto::v1::Code;

use super::{Ability, Activity, Constraint, ExactConstraint, Trial};
use crate::{
    Model, ModelError,
    arithmetic::exact::{Measurement, Range},
    input::load::Loader,
    model::{Item, Kind},
    rational::Numbering,
    report::{Breaches, Figures},
    spelling::Named,
};

pub(super) struct Bounds;

impl Constraint for Bounds {
    fn kind(&self) -> Kind {
        Kind::Variable
    }

    fn code(&self) -> Code {
        Code::VariableBound
    }

    fn plural(&self) -> &'static str {
        "variables"
    }

    fn has(&self, _: Ability) -> bool {
        true
    }

    fn load(&self, loader: &mut Loader<'_>) -> Result<(), ModelError> {
        loader.variables();
        Ok(())
    }

    fn scan(&self, trial: &Trial<'_>) -> Breaches {
        let variables = &trial.cx.model.variables;
        let x = trial.at.x;
        let is_clear = |span| variables.all(span, x, Range::contains);
        trial.cx.scan_unless(variables.len(), is_clear, |j| variables.range(j).judge_value(x[j], &trial.allowance))
    }

    fn activity<'a>(&self, trial: &Trial<'a>, index: usize) -> Activity<'a> {
        Activity { variable: Some(Item::new(Kind::Variable, index)), functions: Vec::new(), at: trial.at }
    }

    fn measure(&self, trial: &Trial<'_>, index: usize) -> Measurement {
        trial.cx.model.variables.range(index).measure(&self.activity(trial, index), &trial.allowance)
    }

    fn describe(&self, _: &Trial<'_>, _: usize, name: Named<'_>, figures: Figures) -> String {
        format!("{name} is {}", figures.against_bound())
    }

    fn exact(&self, _: &Model, index: usize, place: Numbering<'_>) -> ExactConstraint {
        place(index);
        ExactConstraint::Bounds
    }

    fn largest_scale(&self, _: &Model, largest_value: f64) -> f64 {
        largest_value
    }
}
