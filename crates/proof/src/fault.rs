//! Why a rule does not apply.

/// No common denominator grows beyond this.
pub const MAX_BITS: usize = 1 << 19;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("an index is repeated")]
    RepeatedIndex,
    #[error("an index is out of range")]
    OutOfRange,
    #[error("a denominator is zero")]
    ZeroDenominator,
    #[error("a number grows beyond {MAX_BITS} bits")]
    TooLarge,
    #[error("the lengths of its numerators times that of their denominator pass the limit of 2^40 bits squared")]
    TooCostly,
    #[error("the work was stopped")]
    Stopped,
    #[error("a fact is from another proof")]
    Foreign,
    #[error("the inequalities of the sum do not all point one way")]
    MixedSenses,
    #[error("the left side is not the one that its reason gives")]
    OtherTerms,
    #[error("it is tighter than what its reason gives")]
    TooTight,
    #[error("variable {0} has no bound that covers the difference in its coefficient")]
    NoBound(u32),
    #[error("only an inequality with integer coefficients on integer variables can be rounded")]
    NotIntegral,
    #[error("the two assumptions are not `w'x <= k` and `w'x >= k + 1`, with integer `k` and `w` on integer variables")]
    NoDisjunction,
    #[error("it depends on an assumption that is never discharged")]
    OpenAssumption,
    #[error("it is not a bound on the objective, or not in the direction that is needed")]
    NotObjective,
    #[error("it is no contradiction")]
    NotAbsurd,
    #[error("it rests on a cutoff of the objective, and so says nothing of the points beyond that")]
    CutOff,
    #[error("variable {0} is not an integer")]
    Fractional(u32),
    /// By the number of the line, or of the nonlinear constraint.
    #[error("a bound or a row of the model is violated")]
    Violated(usize),
    #[error("the ray does not improve the objective")]
    NotImproving,
    #[error("the ray of a model that is not linear needs its point")]
    NoOrigin,
    #[error("the model has no such constraint, or not with that side")]
    OtherKind,
    #[error("the factor does not show the form positive semidefinite")]
    NotSemidefinite,
    #[error("the multipliers are outside the dual cone")]
    TooLong,
    #[error("the fact does not switch the indicator on")]
    NotSwitchedOn,
    #[error("the two cases leave out some point that the set allows")]
    CaseLeftOut,
}
