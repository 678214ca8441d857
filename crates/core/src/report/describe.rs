//! Builds the diagnostic of one measured miss.

use optverify_proto::v1::{Diagnostic, Term};

use crate::{
    arithmetic::{
        exact::{Exact, Measurement},
        gap::Gap,
    },
    model::{Item, Kind, Model, Product, Terms},
    spelling::{Brief, Figure, Named},
};

const MAX_TERMS: usize = 5;

/// The nonzero terms of greatest magnitude. `coefficient * value` is each one's contribution.
pub(crate) fn largest_terms(model: &Model, terms: &(impl Terms + ?Sized)) -> Vec<Term> {
    let mut largest: Vec<Product> = Vec::with_capacity(MAX_TERMS + 1);
    terms.for_each(|term| {
        if term.source.is_some() && term.coefficient != 0.0 && term.value != 0.0 && term.partner != 0.0 {
            largest.insert(largest.partition_point(|other| other.magnitude() >= term.magnitude()), term);
            largest.truncate(MAX_TERMS);
        }
    });
    let describe = |term: Product| Term {
        entity: term.source.map(|source| model.entity(source)),
        coefficient: term.coefficient * term.partner,
        value: term.value,
        factor: term.partner_variable.map(|index| {
            let entity = Some(model.entity(Item::new(Kind::Variable, index as usize)));
            Box::new(Term { entity, coefficient: term.coefficient, value: term.partner, factor: None })
        }),
    };
    largest.into_iter().map(describe).collect()
}

/// Where in the request a rule is being applied.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<'a> {
    pub model: &'a Model,
    pub field: &'a str,
}

impl Place<'_> {
    /// A diagnostic with no figures.
    pub fn remark(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { field: self.field.into(), message: message.into(), ..Diagnostic::default() }
    }

    /// A diagnostic about an entity. `message` is given its name.
    pub fn about(self, item: Item, message: impl FnOnce(Named<'_>) -> String) -> Diagnostic {
        let entity = self.model.entity(item);
        Diagnostic { message: message(Named(&entity)), entity: Some(entity), ..self.remark("") }
    }

    /// `message` is given the entity's name and the figures.
    pub fn measured(
        self,
        item: Item,
        measurement: &Measurement,
        terms: &(impl Terms + ?Sized),
        message: impl FnOnce(Named<'_>, Figures) -> String,
    ) -> Diagnostic {
        self.measured_in(&Exact::from(1.0), item, measurement, terms, message)
    }

    /// As `measured`, with each figure divided by `unit`.
    pub fn measured_in(
        self,
        unit: &Exact,
        item: Item,
        measurement: &Measurement,
        terms: &(impl Terms + ?Sized),
        message: impl FnOnce(Named<'_>, Figures) -> String,
    ) -> Diagnostic {
        let is_above = measurement.limit.is_finite() && measurement.value > Exact::from(measurement.limit);
        let figures = Figures {
            value: Figure(measurement.value.over(unit)),
            limit: Figure(measurement.limit),
            violation: Brief(measurement.violation.over(unit)),
            side: if is_above { "above its upper bound" } else { "below its lower bound" },
        };
        let mut terms = largest_terms(self.model, terms);
        for term in terms.iter_mut().filter(|term| term.value.is_finite()) {
            term.value = Exact::from(term.value).over(unit);
        }
        Diagnostic {
            value: Some(figures.value.0),
            limit: Some(figures.limit.0),
            violation: Some(figures.violation.0),
            tolerance: Some(measurement.tolerance.over(unit)),
            terms,
            ..self.about(item, |name| message(name, figures))
        }
    }
}

/// A measurement, ready for a sentence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figures {
    pub value: Figure,
    pub limit: Figure,
    pub violation: Brief,
    pub side: &'static str,
}

impl Figures {
    /// Such as "5, above its upper bound 4 by 1".
    pub fn against_bound(self) -> String {
        format!("{}, {} {} by {}", self.value, self.side, self.limit, self.violation)
    }
}

/// Gives a diagnostic the figures of a failed gap test.
pub(crate) fn with_gap(gap: Gap, value: &Exact, limit: &Exact, diagnostic: Diagnostic) -> Diagnostic {
    Diagnostic {
        value: Some(value.to_f64()),
        limit: Some(limit.to_f64()),
        violation: Some((value - limit).abs().to_f64()),
        tolerance: Some(gap.allowance(value, limit).to_f64()),
        ..diagnostic
    }
}
