//! Counts every finding, and keeps the worst of each code.

use std::collections::BTreeMap;

use optverify_proto::v1::{Code, Diagnostic, Severity, Tally};

use super::{Breaches, Severities};
use crate::codes;

#[derive(Clone, Debug, Default)]
struct Group {
    count: u64,
    /// Worst first, then in the order found.
    listed: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) struct Findings {
    /// Ordered as a report is: errors first, then by code.
    groups: BTreeMap<(bool, Code, Severity), Group>,
    max_listed: usize,
    pub(super) severities: Severities,
    /// Whether some error counts as a warning.
    pub(super) has_allowed: bool,
}

fn badness(diagnostic: &Diagnostic) -> f64 {
    diagnostic.violation.unwrap_or(0.0)
}

impl Findings {
    pub fn new(max_listed: u32, severities: Severities) -> Self {
        Self { groups: BTreeMap::new(), max_listed: max_listed as usize, severities, has_allowed: false }
    }

    /// The options for later findings, and for the final list.
    pub fn with_options(self, max_listed: u32, severities: Severities) -> Self {
        Self { groups: self.groups, ..Self::new(max_listed, severities) }
    }

    /// Adds those of another, which has the same options.
    pub fn absorb(&mut self, other: &Self) {
        self.has_allowed |= other.has_allowed;
        for (&(_, code, severity), group) in &other.groups {
            self.group(code, severity).0.count += group.count;
            group.listed.iter().for_each(|one| self.offer(code, severity, badness(one), || one.clone()));
        }
    }

    /// One finding with no magnitude. It is described only if it will be listed.
    pub fn add(&mut self, code: Code, severity: Severity, describe: impl FnOnce() -> Diagnostic) {
        self.add_ranked(code, severity, 0.0, describe);
    }

    /// One finding whose violation is about `amount`.
    pub fn add_ranked(&mut self, code: Code, severity: Severity, amount: f64, describe: impl FnOnce() -> Diagnostic) {
        self.group(code, severity).0.count += 1;
        self.offer(code, severity, amount, describe);
    }

    /// Counts every breach, and describes those that will be listed, given their indices.
    pub fn add_all(
        &mut self,
        code: Code,
        severity: Severity,
        breaches: &Breaches,
        describe: impl Fn(usize) -> Diagnostic,
    ) {
        self.add_all_scaled(code, severity, breaches, 1.0, describe);
    }

    /// As `add_all`, where the diagnostics' figures are the breaches' amounts over `unit`.
    pub fn add_all_scaled(
        &mut self,
        code: Code,
        severity: Severity,
        breaches: &Breaches,
        unit: f64,
        describe: impl Fn(usize) -> Diagnostic,
    ) {
        if breaches.is_empty() {
            return;
        }
        self.group(code, severity).0.count += breaches.count;
        for (amount, index) in breaches.worst() {
            self.offer(code, severity, amount / unit, || describe(index));
        }
    }

    fn group(&mut self, code: Code, own: Severity) -> (&mut Group, Severity) {
        let severity = self.severities.of(code, own);
        self.has_allowed |= own == Severity::Error && severity != own;
        (self.groups.entry((severity != Severity::Error, code, severity)).or_default(), severity)
    }

    fn offer(&mut self, code: Code, severity: Severity, amount: f64, describe: impl FnOnce() -> Diagnostic) {
        let max_listed = self.max_listed;
        let (Group { listed, .. }, severity) = self.group(code, severity);
        if listed.len() >= max_listed && listed.last().is_none_or(|mildest| amount <= badness(mildest)) {
            return;
        }
        let mut diagnostic = Diagnostic { code: code.into(), severity: severity.into(), ..describe() };
        if diagnostic.help.is_empty() {
            diagnostic.help = codes::describe(code).map_or("", |description| description.help).into();
        }
        listed.insert(listed.partition_point(|other| badness(other) >= badness(&diagnostic)), diagnostic);
        listed.truncate(max_listed);
    }

    pub fn has_errors(&self) -> bool {
        self.groups.keys().any(|&(_, _, severity)| severity == Severity::Error)
    }

    pub fn tallies(&self) -> Vec<Tally> {
        let tally = |(&(_, code, severity), group): (&(bool, Code, Severity), &Group)| Tally {
            code: code.into(),
            severity: severity.into(),
            count: group.count,
        };
        self.groups.iter().map(tally).collect()
    }

    /// A code's severities share its places in the list, errors first.
    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        let mut room = BTreeMap::new();
        for ((_, code, _), mut group) in self.groups {
            let room = room.entry(code).or_insert(self.max_listed);
            group.listed.truncate(*room);
            *room -= group.listed.len();
            diagnostics.append(&mut group.listed);
        }
        diagnostics
    }
}
