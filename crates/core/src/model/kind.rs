//! The kinds of thing that a model holds.
//!
//! No match on a [`Kind`] has a wildcard arm, so the compiler lists each place that a new kind must be handled in.

use optverify_proto::v1::EntityKind;

/// Declares the enum together with the list of its variants, so that the two cannot differ.
macro_rules! kinds {
    ($($variant:ident),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Kind { $($variant),* }

        impl Kind {
            /// In the order in which they are loaded, and in which a proof numbers them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        impl From<Kind> for EntityKind {
            fn from(kind: Kind) -> Self {
                match kind { $(Kind::$variant => Self::$variant),* }
            }
        }
    };
}

kinds! {
    Variable,
    LinearConstraint,
    Objective,
    AuxiliaryObjective,
    Sos1Constraint,
    Sos2Constraint,
    IndicatorConstraint,
    ConeConstraint,
    QuadraticConstraint,
}

impl Kind {
    /// None if the message names no kind.
    pub fn of(sent: EntityKind) -> Option<Self> {
        Self::ALL.iter().copied().find(|&kind| EntityKind::from(kind) == sent)
    }

    pub fn is_objective(self) -> bool {
        matches!(self, Self::Objective | Self::AuxiliaryObjective)
    }

    /// Whether it is a constraint that a linear program does not have.
    pub fn is_other_constraint(self) -> bool {
        !self.is_objective() && !matches!(self, Self::Variable | Self::LinearConstraint)
    }

    /// The field of `ModelProto` that holds it.
    pub fn field(self) -> &'static str {
        match self {
            Self::Variable => "variables",
            Self::LinearConstraint => "linear_constraints",
            Self::Objective => "objective",
            Self::AuxiliaryObjective => "auxiliary_objectives",
            Self::Sos1Constraint => "sos1_constraints",
            Self::Sos2Constraint => "sos2_constraints",
            Self::IndicatorConstraint => "indicator_constraints",
            Self::ConeConstraint => "second_order_cone_constraints",
            Self::QuadraticConstraint => "quadratic_constraints",
        }
    }
}
