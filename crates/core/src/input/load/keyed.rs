//! The objectives, and the constraints that the model holds in maps.

use std::{collections::BTreeSet, fmt::Display};

use optverify_proto::{
    fields::{
        map_entry,
        model::{
            AUXILIARY_OBJECTIVES, INDICATOR_CONSTRAINTS, OBJECTIVE, QUADRATIC_CONSTRAINTS,
            SECOND_ORDER_CONE_CONSTRAINTS, SOS1_CONSTRAINTS, SOS2_CONSTRAINTS,
        },
    },
    mathopt::{
        IndicatorConstraintProto, ObjectiveProto, QuadraticConstraintProto, SecondOrderConeConstraintProto,
        SosConstraintProto,
    },
    v1::Code,
    wire::{Fields, read_varint},
};
use prost::Message;

use super::Loader;
use crate::{
    ModelError,
    input::{form::Number, wire::Joined},
    model::{Bounded, Functions, Groups, Ids, Kind, Labels, Names, Suspicion, Trigger},
    spelling::Figure,
};

const ENTRIES_PER_POLL: usize = 1 << 12;

/// A map's serialized entries by increasing key. Of those with one key, the last counts.
fn entries(model: &[u8], map: u32) -> Vec<(i64, &[u8])> {
    let key = |entry| {
        let last = Fields(entry).flatten().filter(|field| field.number == map_entry::KEY).last();
        last.and_then(|mut field| read_varint(&mut field.payload).ok()).unwrap_or(0) as i64
    };
    let fields = Fields(model).flatten().filter(|field| field.number == map);
    let mut entries: Vec<_> = fields.map(|field| (key(field.payload), field.payload)).collect();
    entries.reverse();
    entries.sort_by_key(|&(key, _)| key);
    entries.dedup_by_key(|&mut (key, _)| key);
    entries
}

impl Loader<'_> {
    /// Hands each value of a map to `load`, which returns its name.
    fn map<M: Message + Default>(
        &mut self,
        number: u32,
        mut load: impl FnMut(&mut Self, &dyn Display, M) -> String,
    ) -> Result<Labels, ModelError> {
        let field = self.schema.field(number).map(|field| &field.name);
        let schema = self.schema.child(number).and_then(|entry| entry.child(map_entry::VALUE));
        let (field, schema) = field.zip(schema).expect("a map of ModelProto");
        let (entries, mut names) = (entries(self.bytes, number), Names::default());
        for (position, &(key, entry)) in entries.iter().enumerate() {
            let path = format_args!("model.{field}[{key}]");
            self.form.declared_id(path, key);
            let value = Joined::of_field(entry, map_entry::VALUE);
            let message = self.decode(path, schema, &value.0)?;
            names.push(load(self, &path, message).as_bytes());
            if position % ENTRIES_PER_POLL == 0 {
                self.poll()?;
            }
        }
        self.form.distinct_names(&names, |index| format!("model.{field}[{}].name", entries[index].0));
        Ok(Labels { ids: Ids::new(entries.iter().map(|&(key, _)| key).collect()), names })
    }

    fn bounds(&mut self, path: &dyn Display, lower: f64, upper: f64, into: &mut Bounded) {
        self.form.number(format_args!("{path}.lower_bound"), lower, Number::LowerBound);
        self.form.number(format_args!("{path}.upper_bound"), upper, Number::UpperBound);
        into.lower.push(lower);
        into.upper.push(upper);
    }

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

    pub(super) fn objectives(&mut self, primary: &[u8]) -> Result<(), ModelError> {
        let (path, schema) = ("model.objective", self.schema.child(OBJECTIVE).expect("a message of ModelProto"));
        let primary: ObjectiveProto = self.decode(path, schema, primary)?;
        let mut function = Functions::default();
        self.objective(&path, &primary, &mut function);
        (self.model.objective, self.model.maximize) = (function, primary.maximize);
        self.model.objective_labels.ids = Ids::new(vec![0]);
        self.model.objective_labels.names.push(primary.name.as_bytes());

        let (mut functions, mut priorities) = (Functions::default(), BTreeSet::from([primary.priority]));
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

    pub(super) fn quadratic_constraints(&mut self) -> Result<(), ModelError> {
        let (mut bounded, mut functions) = (Bounded::default(), Functions::default());
        bounded.labels = self.map(QUADRATIC_CONSTRAINTS, |loader, path, constraint: QuadraticConstraintProto| {
            loader.linear_terms(format_args!("{path}.linear_terms"), &constraint.linear_terms, &mut functions);
            loader.quadratic_terms(format_args!("{path}.quadratic_terms"), &constraint.quadratic_terms, &mut functions);
            functions.end_function(0.0);
            loader.bounds(path, constraint.lower_bound, constraint.upper_bound, &mut bounded);
            constraint.name
        })?;
        (self.model.quadratics, self.model.quadratic_functions) = (bounded, functions);
        Ok(())
    }

    pub(super) fn cones(&mut self) -> Result<(), ModelError> {
        let mut cones = Groups::default();
        cones.labels =
            self.map(SECOND_ORDER_CONE_CONSTRAINTS, |loader, path, cone: SecondOrderConeConstraintProto| {
                let bound = cone.upper_bound.unwrap_or_default();
                loader.expression(format_args!("{path}.upper_bound"), &bound, &mut cones.expressions);
                for (index, argument) in cone.arguments_to_norm.iter().enumerate() {
                    loader.expression(
                        format_args!("{path}.arguments_to_norm[{index}]"),
                        argument,
                        &mut cones.expressions,
                    );
                }
                cones.ends.push(cones.expressions.len() as u32);
                cone.name
            })?;
        self.model.cones = cones;
        Ok(())
    }

    pub(super) fn special_ordered_sets(&mut self) -> Result<(), ModelError> {
        self.model.sos1 = self.sets(SOS1_CONSTRAINTS)?;
        self.model.sos2 = self.sets(SOS2_CONSTRAINTS)?;
        Ok(())
    }

    fn sets(&mut self, number: u32) -> Result<Groups, ModelError> {
        let mut sets = Groups::default();
        sets.labels = self.map(number, |loader, path, set: SosConstraintProto| {
            for index in loader.weight_order(path, &set) {
                let field = format_args!("{path}.expressions[{index}]");
                loader.expression(field, &set.expressions[index], &mut sets.expressions);
            }
            sets.ends.push(sets.expressions.len() as u32);
            set.name
        })?;
        Ok(sets)
    }

    /// The positions of a set's expressions by increasing weight.
    fn weight_order(&mut self, path: &dyn Display, set: &SosConstraintProto) -> Vec<usize> {
        let (weights, members) = (&set.weights, set.expressions.len());
        if !weights.is_empty() {
            self.form.length(path, ("weights", weights.len()), ("expressions", members));
        }
        self.form.numbers(format_args!("{path}.weights"), weights, Number::Finite);
        let mut order: Vec<usize> = (0..weights.len()).collect();
        order.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        for pair in order.windows(2).filter(|pair| weights[pair[0]] == weights[pair[1]]) {
            let message = format_args!("is {}, and so is weights[{}]", Figure(weights[pair[1]]), pair[0]);
            self.form.error(Code::Duplicate, format_args!("{path}.weights[{}]", pair[1]), message);
        }
        if order.len() == members { order } else { (0..members).collect() }
    }

    pub(super) fn indicators(&mut self) -> Result<(), ModelError> {
        let (mut bounded, mut functions) = (Bounded::default(), Functions::default());
        bounded.labels = self.map(INDICATOR_CONSTRAINTS, |loader, path, constraint: IndicatorConstraintProto| {
            let variable = constraint.indicator_id.and_then(|id| {
                let known = &loader.model.variables.labels.ids;
                loader.form.reference(format_args!("{path}.indicator_id"), id, Kind::Variable, known)
            });
            if let Some(variable) = variable.filter(|&variable| loader.form.is_valid && !loader.is_binary(variable)) {
                loader.model.suspicions.push(Suspicion::IndicatorNotBinary { constraint: functions.len(), variable });
            }
            let on_zero = constraint.activate_on_zero;
            loader.model.triggers.push(variable.map(|variable| Trigger { variable: variable as u32, on_zero }));
            loader.linear_terms(format_args!("{path}.expression"), &constraint.expression, &mut functions);
            functions.end_function(0.0);
            loader.bounds(path, constraint.lower_bound, constraint.upper_bound, &mut bounded);
            constraint.name
        })?;
        (self.model.indicators, self.model.indicator_functions) = (bounded, functions);
        Ok(())
    }

    fn is_binary(&self, variable: usize) -> bool {
        let range = self.model.variables.range(variable);
        range.lower >= 0.0 && range.upper <= 1.0 && self.model.integers.binary_search(&(variable as u32)).is_ok()
    }
}
