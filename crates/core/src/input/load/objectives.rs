//! The objective, and the auxiliary ones.

use std::{collections::BTreeSet, fmt::Display};

use optverify_proto::{
    fields::model::{AUXILIARY_OBJECTIVES, OBJECTIVE},
    mathopt::ObjectiveProto,
    v1::Code,
};

use super::Loader;
use crate::{
    ModelError,
    input::form::Number,
    model::{Functions, Ids, Suspicion},
};

impl Loader<'_> {
    fn objective(&mut self, path: &dyn Display, objective: &ObjectiveProto, into: &mut Functions) {
        self.form.number(format_args!("{path}.offset"), objective.offset, Number::Finite);
        self.linear_terms(format_args!("{path}.linear_coefficients"), &objective.linear_coefficients, into);
        self.quadratic_terms(format_args!("{path}.quadratic_coefficients"), &objective.quadratic_coefficients, into);
        if objective.priority < 0 {
            let message = format_args!("is {}, but must not be negative", objective.priority);
            self.form.error(Code::InvalidNumber, format_args!("{path}.priority"), message);
        }
        into.end_function(objective.offset);
    }

    pub fn objectives(&mut self) -> Result<(), ModelError> {
        let path = "model.objective";
        let schema = self.schema.child(OBJECTIVE).expect("a message of ModelProto");
        let primary: ObjectiveProto = self.decode(path, schema, &self.message(OBJECTIVE).0)?;
        let mut function = Functions::default();
        self.objective(&path, &primary, &mut function);
        (self.model.objective, self.model.maximize) = (function, primary.maximize);
        self.model.objective_labels.ids = Ids::new(vec![0]);
        self.model.objective_labels.names.push(primary.name.as_bytes());

        let mut functions = Functions::default();
        let mut priorities = BTreeSet::from([primary.priority]);
        self.model.auxiliaries = self.map(AUXILIARY_OBJECTIVES, |loader, path, objective: ObjectiveProto| {
            if !priorities.insert(objective.priority) {
                let suspicion = Suspicion::SharedPriority { auxiliary: functions.len(), priority: objective.priority };
                loader.model.suspicions.push(suspicion);
            }
            loader.objective(path, &objective, &mut functions);
            objective.name
        })?;
        self.model.auxiliary_functions = functions;
        Ok(())
    }
}
