//! The working memory of a check, estimated from above so that a host can admit it first.

use crate::{
    Model, Submission,
    model::Kind,
    report::{BYTES_PER_GROUPED_PREMISE, MOST_GROUPED},
    spelling::MAX_NAME_BYTES,
};

/// A dense point, its rounded copy, and the bounds that are derived if it leaks.
const PRIMAL_BYTES_PER_VARIABLE: u64 = 33;
/// Multipliers, rays and basic solutions: as sent, negated for a test, and cleaned.
const DUAL_BYTES_PER_VARIABLE: u64 = 48;
const DUAL_BYTES_PER_ROW: u64 = 56;
/// What a diagnostic takes besides names, both built and encoded.
const DIAGNOSTIC_BYTES: u64 = 1536;
/// Its entity and five terms of two factors, and the name again in its message; both built and encoded.
const NAMES_PER_DIAGNOSTIC: u64 = 26;
/// The codes that points can trigger together, beside one for each other kind of constraint; and those of other parts.
const PRIMAL_CODES: u64 = 7;
const OTHER_CODES: u64 = 14;
/// The report and the evidence of one solution, ray or witness.
const PART_BYTES: u64 = 2048;
const AUXILIARY_VALUE_BYTES: u64 = 64;
/// Besides its name, both built and encoded.
const PREMISE_BYTES: u64 = 200;

impl Model {
    /// The bytes that checking this submission takes, with its report. That leaves out the model's own growth to
    /// [`Self::peak_memory`], and factorizations, for which the [`Supervisor`](crate::Supervisor) is asked.
    pub fn working_memory(&self, submission: &Submission) -> u64 {
        let variables = self.variables.len() as u64;
        let rows = (self.rows.len() + self.other_constraints()) as u64;
        let mut vectors = PRIMAL_BYTES_PER_VARIABLE * variables + rows;
        if submission.needs_columns() {
            vectors += DUAL_BYTES_PER_VARIABLE * variables + DUAL_BYTES_PER_ROW * rows;
        }
        if submission.with_its_rivals().any(|one| one.dual_rays().next().is_some()) {
            vectors += BYTES_PER_GROUPED_PREMISE * (variables + rows);
        }
        let longest_name = Kind::ALL.iter().map(|&kind| self.labels(kind).names.longest()).max().unwrap_or(0);
        let longest_name = longest_name.min(MAX_NAME_BYTES) as u64;
        let codes = PRIMAL_CODES + self.other_kinds().filter(|&(_, count)| count > 0).count() as u64;
        let report = |one: &Submission| {
            let values = one.parts_count() * AUXILIARY_VALUE_BYTES * self.auxiliaries.len() as u64;
            let premises = (4 * (variables + rows)).min(MOST_GROUPED + u64::from(one.max_diagnostics()));
            let may_be_infeasible = submission.has_proof() || one.dual_rays().next().is_some();
            let contradiction = u64::from(may_be_infeasible) * premises * (PREMISE_BYTES + 3 * longest_name);
            values + contradiction + one.report_memory(variables + rows, codes, longest_name)
        };
        vectors + submission.with_its_rivals().map(report).sum::<u64>()
    }
}

impl Submission {
    /// Whether checking it makes the model grow to [`Model::peak_memory`].
    pub fn needs_columns(&self) -> bool {
        self.with_its_rivals().any(Self::goes_beyond_points)
    }

    fn with_its_rivals(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.rivals)
    }

    fn goes_beyond_points(&self) -> bool {
        let beyond_primal =
            self.solutions().any(|(_, solution)| solution.dual_solution.is_some() || solution.basis.is_some());
        beyond_primal || self.primal_rays().next().is_some() || self.dual_rays().next().is_some()
    }

    fn parts_count(&self) -> u64 {
        (self.solutions().count() + self.primal_rays().count() + self.dual_rays().count() + self.witnesses.len()) as u64
    }

    fn report_memory(&self, entities: u64, primal_codes: u64, longest_name: u64) -> u64 {
        let codes = primal_codes + if self.goes_beyond_points() { OTHER_CODES } else { 0 };
        // One part's findings of a code have one severity. Several parts' can be kept under two.
        let groups = codes * self.parts_count().clamp(1, 2);
        let possible = (self.parts_count() + 1) * (4 * entities + groups);
        let diagnostics = possible.min(groups * u64::from(self.max_diagnostics()));
        self.parts_count() * PART_BYTES + diagnostics * (DIAGNOSTIC_BYTES + NAMES_PER_DIAGNOSTIC * longest_name)
    }
}
