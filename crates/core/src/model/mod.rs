//! A validated model, as flat sparse arrays.

mod columns;
mod dot;
mod entities;
mod functions;
mod ids;
mod item;
mod kind;
mod memory;
mod names;
mod origins;

use std::sync::OnceLock;

pub(crate) use columns::{Columns, DerivativeTerm};
pub(crate) use dot::{Dot, DotProduct};
use entities::Storage;
pub(crate) use entities::{Bounded, Groups, Labels, Trigger};
pub(crate) use functions::{Function, Functions, QuadraticTerm};
pub(crate) use ids::Ids;
pub(crate) use item::{Item, Product, Terms};
pub(crate) use kind::Kind;
use memory::bytes_of;
pub(crate) use names::Names;
use optverify_proto::v1::{Entity, EntityKind, ModelSummary};
use optverify_sparse::Sparse;
pub(crate) use origins::{OriginKind, Origins};

use crate::{arithmetic::exact::Range, spelling::shortened};

/// A well-formed MathOpt model, ready to check any number of answers, from any number of threads.
#[derive(Debug, Default)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) maximize: bool,

    pub(crate) variables: Bounded,
    /// The indices of the integer variables.
    pub(crate) integers: Vec<u32>,

    pub(crate) rows: Bounded,
    pub(crate) matrix: Sparse,

    pub(crate) objective_labels: Labels,
    pub(crate) objective: Functions,
    pub(crate) auxiliaries: Labels,
    pub(crate) auxiliary_functions: Functions,

    pub(crate) quadratics: Bounded,
    pub(crate) quadratic_functions: Functions,
    /// Each cone's bound comes first, then the arguments of its norm.
    pub(crate) cones: Groups,
    /// Members stand in the order of their weights.
    pub(crate) sos1: Groups,
    pub(crate) sos2: Groups,
    pub(crate) indicators: Bounded,
    pub(crate) indicator_functions: Functions,
    pub(crate) triggers: Vec<Option<Trigger>>,

    pub(crate) origins: Origins,

    /// What is legal but looks like a mistake.
    pub(crate) suspicions: Vec<Suspicion>,

    largest_row_norm: OnceLock<f64>,
    has_conic_bounds: OnceLock<bool>,
    columns: OnceLock<Columns>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Suspicion {
    InvertedBounds(Item),
    IndicatorNotBinary { constraint: usize, variable: usize },
    SharedPriority { auxiliary: usize, priority: i64 },
}

impl Model {
    /// Its name, sense and counts, as each report gives them.
    pub fn summary(&self) -> ModelSummary {
        ModelSummary {
            name: shortened(&self.name).into_owned(),
            variables: (self.variables.len() - self.origins.helpers().count()) as u64,
            integer_variables: self.authors_integers() as u64,
            linear_constraints: self.rows.len() as u64,
            other_constraints: self.other_constraints() as u64,
            nonzeros: self.matrix.nonzeros() as u64,
            maximize: self.maximize,
        }
    }

    /// The bytes that the model holds now.
    pub fn memory(&self) -> u64 {
        let held = size_of::<Self>()
            + self.name.len()
            + Kind::ALL.iter().map(|&kind| self.storage(kind).memory()).sum::<usize>()
            + self.matrix.memory()
            + self.origins.memory()
            + bytes_of(&self.integers)
            + bytes_of(&self.triggers)
            + bytes_of(&self.suspicions);
        held as u64 + self.columns.get().map_or(0, |_| Columns::memory(self.source()) as u64)
    }

    /// The most that the model will ever hold: its first dual, ray or basis adds a transposed copy of it.
    pub fn peak_memory(&self) -> u64 {
        self.memory() + if self.columns.get().is_none() { Columns::memory(self.source()) as u64 } else { 0 }
    }

    /// The number of entities and terms, to which the time of a check is proportional.
    pub fn size(&self) -> u64 {
        let terms: usize = Kind::ALL.iter().map(|&kind| self.storage(kind).size()).sum();
        (self.variables.len() + self.rows.len() + self.matrix.nonzeros() + terms) as u64
    }

    /// `s`: +1 when minimizing, -1 when maximizing.
    #[inline(always)]
    pub(crate) fn sense(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }

    pub(crate) fn objective(&self) -> Function<'_> {
        self.objective.get(0)
    }

    pub(crate) fn columns(&self) -> &Columns {
        self.columns.get_or_init(|| Columns::new(self.source()))
    }

    fn source(&self) -> columns::Source<'_> {
        let width = self.variables.len();
        let constraints = &self.quadratic_functions;
        columns::Source { width, matrix: &self.matrix, objective: self.objective(), constraints }
    }

    pub(crate) fn is_integer(&self, variable: usize) -> bool {
        self.integers.binary_search(&(variable as u32)).is_ok()
    }

    /// Whether the author declared this variable an integer.
    pub(crate) fn is_authors_integer(&self, variable: usize) -> bool {
        self.is_integer(variable) && !self.origins.is_helper(Item::new(Kind::Variable, variable))
    }

    /// How many of those there are.
    pub(crate) fn authors_integers(&self) -> usize {
        self.integers.len() - self.origins.helpers().filter(|&helper| self.is_integer(helper)).count()
    }

    /// Whether each bound of each variable is zero or infinite.
    pub(crate) fn has_conic_bounds(&self) -> bool {
        *self.has_conic_bounds.get_or_init(|| self.variables.ranges(0..self.variables.len()).all(Range::is_cone))
    }

    /// Above the sum of the coefficients' magnitudes in any row.
    pub(crate) fn largest_row_norm(&self) -> f64 {
        *self.largest_row_norm.get_or_init(|| {
            let norm = |row| self.matrix.line(row).coefficients.iter().map(|a| a.abs()).sum::<f64>();
            (0..self.rows.len()).map(norm).fold(0.0, f64::max) * (1.0 + 1e-6)
        })
    }

    pub(crate) fn has_auxiliaries(&self) -> bool {
        self.auxiliaries.len() > 0
    }

    #[inline(always)]
    fn storage(&self, kind: Kind) -> Storage<'_> {
        match kind {
            Kind::Variable => self.variables.storage(None),
            Kind::LinearConstraint => self.rows.storage(None),
            Kind::Objective => self.objective_labels.storage(&self.objective),
            Kind::AuxiliaryObjective => self.auxiliaries.storage(&self.auxiliary_functions),
            Kind::Sos1Constraint => self.sos1.storage(),
            Kind::Sos2Constraint => self.sos2.storage(),
            Kind::IndicatorConstraint => self.indicators.storage(Some(&self.indicator_functions)),
            Kind::ConeConstraint => self.cones.storage(),
            Kind::QuadraticConstraint => self.quadratics.storage(Some(&self.quadratic_functions)),
        }
    }

    pub(crate) fn labels(&self, kind: Kind) -> &Labels {
        self.storage(kind).labels
    }

    pub(crate) fn count(&self, kind: Kind) -> usize {
        self.labels(kind).len()
    }

    /// None for a kind that has no bounds.
    #[inline(always)]
    pub(crate) fn sides(&self, kind: Kind) -> Option<&Bounded> {
        self.storage(kind).sides
    }

    /// As `sides`, for a kind that is known to have bounds.
    #[inline(always)]
    pub(crate) fn bounded(&self, kind: Kind) -> &Bounded {
        self.sides(kind).expect("a kind that has bounds")
    }

    /// Each kind of constraint but the linear one, with how many the model has.
    pub(crate) fn other_kinds(&self) -> impl Iterator<Item = (Kind, usize)> {
        Kind::ALL.iter().filter(|kind| kind.is_other_constraint()).map(|&kind| (kind, self.count(kind)))
    }

    pub(crate) fn other_constraints(&self) -> usize {
        self.other_kinds().map(|(_, count)| count).sum()
    }

    /// How many functions and terms those have.
    pub(crate) fn other_size(&self) -> usize {
        self.other_kinds().map(|(kind, _)| self.storage(kind).size()).sum()
    }

    /// The constraint that has this place among those.
    pub(crate) fn other_constraint(&self, mut place: usize) -> Option<Item> {
        for (kind, count) in self.other_kinds() {
            if place < count {
                return Some(Item::new(kind, place));
            }
            place -= count;
        }
        None
    }

    pub(crate) fn entity(&self, item: Item) -> Entity {
        let labels = self.labels(item.kind);
        let name = shortened(labels.names.get(item.index)).into_owned();
        Entity { kind: EntityKind::from(item.kind).into(), id: labels.ids.id(item.index), name }
    }
}
