//! The one description of each code, behind diagnostics' help, `optverify explain` and the reference page.

use optverify_proto::v1::Code;

/// What a code means. The texts are Markdown, and their wording may change between releases.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The code that is described.
    pub code: Code,
    /// The defect, in one sentence.
    pub summary: &'static str,
    /// The rule that is applied.
    pub rule: &'static str,
    /// What to try next.
    pub help: &'static str,
}

/// None for `CODE_UNSPECIFIED`.
pub fn describe(code: Code) -> Option<&'static Description> {
    TABLE.iter().find(|description| description.code == code)
}

/// Every code, by number.
pub fn all() -> &'static [Description] {
    TABLE
}

const TABLE: &[Description] = &[
    Description {
        code: Code::LengthMismatch,
        summary: "Parallel arrays differ in length.",
        rule: "Parallel arrays have equal lengths. `names` and an SOS's `weights` may be empty instead.",
        help: "Give each id exactly one entry in every array beside it.",
    },
    Description {
        code: Code::IdsNotIncreasing,
        summary: "Ids are out of order or repeated.",
        rule: "Ids strictly increase, and matrices go row by row with no cell repeated. Gaps are normal: ids are \
               not indices.",
        help: "Sort the entries by id, a matrix by row and then by column, and add up repeated entries.",
    },
    Description {
        code: Code::IdOutOfRange,
        summary: "An id is negative or too large.",
        rule: "The model's ids and map keys lie in [0, 2^63 - 1).",
        help: "Renumber the entity.",
    },
    Description {
        code: Code::UnknownId,
        summary: "A reference names nothing in the model.",
        rule: "Every id that the model or the answer refers to exists in the model, the keys of auxiliary \
               objectives included.",
        help: "Check that the answer belongs to this model, and that ids were not replaced by positions.",
    },
    Description {
        code: Code::InvalidNumber,
        summary: "A number is NaN, or infinite where it may not be.",
        rule: "No number is NaN. Only bounds are infinite, a lower one -inf and an upper one +inf; a result's \
               objective bounds may be either. Priorities are not negative.",
        help: "Find the division or the overflow that produced the number.",
    },
    Description {
        code: Code::Duplicate,
        summary: "A name or an SOS weight is repeated.",
        rule: "Nonempty names are distinct within a kind of entity, and so are the weights of one special ordered \
               set.",
        help: "Make the names or weights distinct, or leave them all out.",
    },
    Description {
        code: Code::NotUpperTriangular,
        summary: "A quadratic term lies below the diagonal.",
        rule: "Each quadratic term has row id <= column id, and stands for the whole coefficient of that product.",
        help: "Move the term above the diagonal, and add it to any term there.",
    },
    Description {
        code: Code::InvalidStatus,
        summary: "An enum value is unknown, or missing where it is needed.",
        rule: "Enum values are known ones. Basis statuses and the termination reason are not `UNSPECIFIED`.",
        help: "Set the field to one of MathOpt's values.",
    },
    Description {
        code: Code::EmptySolution,
        summary: "A solution has no part.",
        rule: "A solution has a primal solution, a dual solution or a basis.",
        help: "Put the values under `primal_solution.variable_values`.",
    },
    Description {
        code: Code::MissingValues,
        summary: "A vector leaves ids out.",
        rule: "A basis lists every id, or it is an error. In other vectors an absent id is zero, with one warning \
               for the vector. Wholly empty `reduced_costs` are computed from the constraints' multipliers \
               instead.",
        help: "List every id, unless the solver leaves out zeros on purpose.",
    },
    Description {
        code: Code::SuspiciousModel,
        summary: "The model is legal, but looks like a mistake.",
        rule: "A warning for a lower bound above its upper bound, an indicator variable that is not binary, or \
               objectives of equal priority.",
        help: "Check the code that builds the model.",
    },
    Description {
        code: Code::UnknownField,
        summary: "The model has a field that this version does not know.",
        rule: "Such a field could be a new kind of constraint, so nothing can be concluded. Unknown fields in an \
               answer are ignored.",
        help: "Upgrade optverify, or remove the field from the model.",
    },
    Description {
        code: Code::CertificateSyntax,
        summary: "A certificate cannot be read.",
        rule: "It is VIPR 1.0 or 1.1, each count is borne out, each index is in range, and no number has more than \
               400,000 characters.",
        help: "Look at the line that is named. A certificate that ends early may be from a solve that was stopped.",
    },
    Description {
        code: Code::VariableBound,
        summary: "A variable lies outside its bounds.",
        rule: "`lower <= x <= upper`, within `feasibility + relative * |x|`.",
        help: "Tighten the solver's feasibility tolerance, or raise `feasibility` if this miss is acceptable.",
    },
    Description {
        code: Code::Integrality,
        summary: "An integer variable is fractional.",
        rule: "Each integer variable is within `integrality` of an integer.",
        help: "Check that the solver treated the variable as an integer, or tighten its integrality tolerance.",
    },
    Description {
        code: Code::LinearConstraint,
        summary: "A linear constraint is violated.",
        rule: "`lower <= activity <= upper`, within `feasibility + relative * scale`. The scale is the sum of the \
               terms' magnitudes.",
        help: "Look at the largest terms. If the miss is small, tighten the solver's feasibility tolerance: \
               solvers apply theirs to a scaled model.",
    },
    Description {
        code: Code::QuadraticConstraint,
        summary: "A quadratic constraint is violated.",
        rule: "`lower <= activity <= upper`, within `feasibility + relative * scale`. A quadratic form is the \
               plain sum of its stored terms.",
        help: "Check for a lost factor: MathOpt's quadratic terms have no 1/2, and each pair of variables appears \
               once.",
    },
    Description {
        code: Code::ConeConstraint,
        summary: "A second-order cone constraint is violated.",
        rule: "The 2-norm of the arguments is at most the bound, within `feasibility + relative * scale`. The \
               scale covers the terms of all the cone's expressions.",
        help: "Tighten the solver's feasibility tolerance. Some solvers apply it to the squared constraint.",
    },
    Description {
        code: Code::Sos1Constraint,
        summary: "An SOS1 has several nonzero members.",
        rule: "At most one expression is above `nonzero` in magnitude.",
        help: "If the extra members are tiny, the solver's big-M reformulation leaks: tighten its integrality \
               tolerance.",
    },
    Description {
        code: Code::Sos2Constraint,
        summary: "An SOS2 has too many nonzero members, or two that are apart.",
        rule: "At most two expressions are above `nonzero` in magnitude, and they are adjacent in the order of \
               their weights.",
        help: "Check that the solver was given the weights: they set the order, not the members' positions.",
    },
    Description {
        code: Code::IndicatorConstraint,
        summary: "An indicator constraint is switched on and violated.",
        rule: "The constraint is enforced when its indicator is above 0.5, or below 0.5 with `activate_on_zero`. \
               With no indicator it is ignored.",
        help: "Check `activate_on_zero`. If the solver uses a big-M for the constraint, tighten its integrality \
               tolerance.",
    },
    Description {
        code: Code::ObjectiveValue,
        summary: "A stated objective value is not that of the point.",
        rule: "Each stated value, primary and auxiliary, is within `feasibility + objective * scale` of the \
               recomputed one. The offset counts as a term. A primary value of 0 under status `UNSPECIFIED` is not \
               stated. The point's outcome, which is feasibility alone, is not affected.",
        help: "Recompute the value from the final point, after any rounding or postsolve.",
    },
    Description {
        code: Code::InfeasibleAfterRounding,
        summary: "The point is feasible only by leaking through a tolerance.",
        rule: "A warning for each constraint that is violated once a feasible point is rounded: tiny members \
               of special ordered sets become zero, values are clamped to their bounds, and integers are rounded. \
               The terms are coefficient and movement, so a leaking big-M term comes first. A violation \
               within roundoff gets it too, where the rounded point misses by over 1,000 times as much.",
        help: "Make the big-M smaller, use an indicator constraint, or fix the integers and solve again.",
    },
    Description {
        code: Code::DualResidual,
        summary: "The multipliers do not account for a variable's cost.",
        rule: "For each variable, `grad f(x) - A'y - r - sum mu_k grad g_k(x)` is within `dual + relative * scale` \
               of 0, in both senses.",
        help: "Check that the multipliers are those of the original model, not of a scaled or presolved one.",
    },
    Description {
        code: Code::DualSign,
        summary: "A dual value or a reduced cost has the wrong sign.",
        rule: "A multiplier `w` acts on the lower bound when `s * w > 0` and on the upper when `s * w < 0`, with `s` \
               +1 when minimizing and -1 when maximizing. One that acts on an infinite bound is at most `dual` in \
               magnitude; a computed reduced cost, `dual + relative * scale`.",
        help: "Tighten the solver's dual tolerance, or check its sign convention.",
    },
    Description {
        code: Code::DualObjectiveValue,
        summary: "The stated dual objective is not that of the multipliers.",
        rule: "Where the dual holds, a stated value passes the gap test against `offset + sum w * (the finite \
               bound it acts on) - q_0(x) + sum mu_k q_k(x)`, or does once the reduced costs that are noise are zero.",
        help: "Check that the value includes the offset and the reduced costs' share.",
    },
    Description {
        code: Code::DualityGap,
        summary: "A pair that is called optimal has different objectives.",
        rule: "When the reason is `OPTIMAL` on a plain model, and the first solution's primal and claimed dual \
               hold, their recomputed objectives pass the gap test, or do once the reduced costs that are noise \
               are zero. The terms are the largest products of a \
               multiplier and its slack.",
        help: "Each term is a multiplier on a bound that is not tight. Solve with a tighter optimality tolerance.",
    },
    Description {
        code: Code::Nonconvex,
        summary: "The dual proves no bound, for lack of convexity.",
        rule: "A note: `s * (q_0 - sum mu_k q_k)` is not positive semidefinite. That is so with a negative \
               diagonal entry, a zero one in a nonzero row, or an eigenvalue below -1e-10 once the diagonal is \
               scaled to 1.",
        help: "The point is stationary, but may be a local optimum or a saddle. Only a global solver can say more.",
    },
    Description {
        code: Code::BasisSize,
        summary: "A basis has the wrong number of basic entries.",
        rule: "There are as many `BASIC` entries, among variables and constraints together, as linear constraints.",
        help: "Check for rows or columns that presolve removed and did not restore.",
    },
    Description {
        code: Code::BasisStatus,
        summary: "A basis status does not fit its entry's bounds.",
        rule: "`AT_LOWER_BOUND` and `AT_UPPER_BOUND` need that bound finite, `FIXED_VALUE` needs equal bounds, and \
               `FREE` no finite bound.",
        help: "Check how the solver's statuses were translated.",
    },
    Description {
        code: Code::BasisSingular,
        summary: "The basic columns are dependent.",
        rule: "The basic columns of `[A, -I]` are independent, to working precision after scaling. Each diagonal \
               block of their block-triangular form is judged by itself.",
        help: "Check that the statuses are in the model's order, and belong to this model.",
    },
    Description {
        code: Code::BasisPrimalMismatch,
        summary: "The point is not the basis's vertex.",
        rule: "Where a claimed primal holds, each entry whose status is a bound is at that bound, within the \
               primal tolerance.",
        help: "Take the point and the basis from the same iteration, after any crossover.",
    },
    Description {
        code: Code::BasisDualMismatch,
        summary: "A basic entry has a nonzero multiplier.",
        rule: "Where a claimed dual holds, each basic entry's multiplier is at most `dual` in magnitude.",
        help: "Take the dual and the basis from the same iteration, after any crossover.",
    },
    Description {
        code: Code::BasisDualInfeasible,
        summary: "A basis that is called dual feasible is not.",
        rule: "With `basic_dual_feasibility` `FEASIBLE`: `s * w >= -dual` at a lower bound, `s * w <= dual` at an \
               upper one, and `|w| <= dual` if free. Entries with equal bounds are exempt. `w` is the claimed dual \
               if that holds, else the basis's own.",
        help: "This entry could enter the basis and improve the objective. Solve on, or do not call the basis dual \
               feasible.",
    },
    Description {
        code: Code::RayNoGain,
        summary: "A ray does not improve its objective.",
        rule: "The gain is positive: `-s * c'd` for a primal ray, and `s * sum w * (the finite bound it acts on)` \
               for a dual ray. An error, or a warning if a cleaned copy of the ray holds or would with \
               `perturbation` raised to `ray`.",
        help: "Check the ray's sign. MathOpt's dual rays change sign with the objective's sense.",
    },
    Description {
        code: Code::RayViolation,
        summary: "A ray breaks a sign or a line.",
        rule: "No entry and no line is violated by more than `ray` times the ray's largest entry. An error, or a \
               warning if a cleaned copy of the ray holds or would with `perturbation` raised to `ray`. Also a \
               warning where the ray as sent passes, but no \
               cleaned copy is a proof.",
        help: "A ray of a presolved or scaled model need not fit the original one: turn both off. If they were off, \
               doubt the claim.",
    },
    Description {
        code: Code::ClaimsInconsistent,
        summary: "A result's claims contradict each other.",
        rule: "The termination reason, the problem status, the objective bounds, the solutions' statuses and the \
               presence of rays agree, by MathOpt's contract.",
        help: "Check how the solver's status was translated.",
    },
    Description {
        code: Code::ClaimRefuted,
        summary: "The numbers contradict a claim.",
        rule: "The termination reason, the problem status and the objective bounds are not contradicted by a point \
               that is feasible also once rounded, by a proven bound, or by a ray that holds. No point that needs no \
               tolerance contradicts a dual ray.",
        help: "The solver's claim is false for this model. Solve again with presolve off or tighter tolerances, \
               and report it.",
    },
    Description {
        code: Code::ClaimUnproven,
        summary: "The answer does not prove its claim.",
        rule: "A note: the reason is `OPTIMAL`, `INFEASIBLE`, `UNBOUNDED` or `INFEASIBLE_OR_UNBOUNDED`, nothing is \
               an error, and the conclusion does not imply the reason.",
        help: "Each diagnostic says which evidence is missing, or why what was sent proves nothing.",
    },
    Description {
        code: Code::NotChecked,
        summary: "A part of the answer was not decided.",
        rule: "A warning: the rules cannot judge this part on this model, or a factorization passed its limit. \
               The part proves nothing.",
        help: "The verdict rests on the other parts alone. Deny this code to have such answers rejected.",
    },
    Description {
        code: Code::BetterPoint,
        summary: "A point that is called optimal can be bettered, within the solver's gap.",
        rule: "A warning: the reason is `OPTIMAL` and nothing is refuted, but a point that is feasible also once \
               rounded is better than the first solution, and fails the gap test against it.",
        help: "The solver stopped at its gap, as it may. Set that to zero for the true optimum, or deny this code.",
    },
    Description {
        code: Code::NeedsTolerance,
        summary: "The outcome turns on a tolerance.",
        rule: "A warning: the point holds, but a proof shows that the model is infeasible, that no exactly feasible \
               point is as good, or that none has the point's rounded integers. Or a proof shows that the model is \
               infeasible, while a witness holds or loosening each premise by `feasibility` would close the \
               contradiction.",
        help: "The solver is within its rights. If the difference matters, tighten its tolerances, or rescale the \
               rows with very large or very small coefficients.",
    },
    Description {
        code: Code::CertificateMismatch,
        summary: "A certificate is not about this model.",
        rule: "It has the model's variables, no other integers, a multiple of its objective, and only constraints \
               that a bound or a row of the model implies.",
        help: "Have the solver write it with presolving off.",
    },
    Description {
        code: Code::CertificateStep,
        summary: "A step or a point of a certificate does not hold.",
        rule: "Each step follows by its reason, none is used after its declared last use, each point is feasible for \
               the model, and together they prove the claim.",
        help: "The certificate proves nothing. Report it to the authors of the solver that wrote it.",
    },
];
