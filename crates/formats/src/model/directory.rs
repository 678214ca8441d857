//! A model's variables or rows by name, for the files that speak in names.

use std::{
    collections::{BTreeMap, hash_map::Entry},
    sync::OnceLock,
};

use foldhash::HashMap;
use optverify_proto::{
    mathopt::{LinearConstraintsProto, VariablesProto},
    v1::OriginKind,
};

use super::spellings::{forms, of_cplex, unescaped, unnumbered, without_index};
use crate::text::{nearest, quoted};

/// What each solver calls a row that has no name: a prefix, and the number of the first row.
const DEFAULT_ROW_NAMES: [(&str, usize); 5] = [("R", 0), ("HiGHS_R", 0), ("cons", 0), ("c", 1), ("C", 1)];

/// A column or a row that a writer or our own reader has added, and that answers need not mention.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Helper {
    /// A fixed column that carries the objective's constant.
    Constant { value: f64 },
    /// A column that makes a ranged row an equality.
    Range { row: usize, coefficient: f64 },
    /// A binary that is 1 if a semi-continuous variable is within these bounds, and 0 if it is zero.
    Switch { variable: usize, lower: f64, upper: f64 },
    /// The greatest or the least of the operands that the indicator constraints with these ids compare it with.
    Extreme { first: i64, last: i64 },
    /// A binary that is 1 for the operand that gives an extreme its value.
    Choice,
    /// A binary that is 1 if the row of the indicator constraint with this id holds.
    Condition { indicator: i64 },
    /// The second of two rows that make up a ranged one.
    SecondHalf,
}

impl Helper {
    /// Whether no solver knows of it.
    pub(super) fn is_own(&self) -> bool {
        matches!(self, Self::Switch { .. } | Self::Extreme { .. } | Self::Choice | Self::Condition { .. })
    }

    pub(super) fn origin(&self) -> OriginKind {
        match self {
            Self::Constant { .. } => OriginKind::ConstantColumn,
            Self::Range { .. } | Self::SecondHalf => OriginKind::RangeColumn,
            Self::Switch { .. } => OriginKind::SemiContinuous,
            Self::Extreme { .. } | Self::Choice => OriginKind::GeneralConstraint,
            Self::Condition { .. } => OriginKind::Converse,
        }
    }
}

/// Of a malformed model it lists what it can. The checker reports the model's faults.
#[derive(Debug)]
pub(crate) struct Directory {
    pub noun: &'static str,
    pub ids: Vec<i64>,
    pub names: Vec<String>,
    pub helpers: BTreeMap<usize, Helper>,
    /// The names that split rows had, each with its first half.
    pub(super) aliases: Vec<(String, usize)>,
    integers: Vec<bool>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    by_name: OnceLock<HashMap<String, Option<usize>>>,
    /// Everything that has each form of a name.
    by_form: OnceLock<HashMap<String, Vec<usize>>>,
}

impl Directory {
    pub(super) fn of_variables(all: VariablesProto) -> Self {
        let VariablesProto { ids, lower_bounds, upper_bounds, integers, names } = all;
        Self { integers, ..Self::new("variable", LinearConstraintsProto { ids, lower_bounds, upper_bounds, names }) }
    }

    pub(super) fn new(noun: &'static str, mut all: LinearConstraintsProto) -> Self {
        all.names.resize(all.ids.len(), String::new());
        all.lower_bounds.resize(all.ids.len(), 0.0);
        all.upper_bounds.resize(all.ids.len(), 0.0);
        let lower = all.lower_bounds;
        let upper = all.upper_bounds;
        let (helpers, aliases, integers, by_name, by_form) = Default::default();
        Self { noun, ids: all.ids, names: all.names, helpers, aliases, integers, lower, upper, by_name, by_form }
    }

    /// Both lists as one, whose ids are its positions.
    pub(super) fn followed_by(&self, others: Option<&Self>) -> Self {
        let names: Vec<_> = self.names.iter().chain(others.iter().flat_map(|others| &others.names)).cloned().collect();
        let ids = (0..names.len() as i64).collect();
        let lower_bounds = self.lower.clone();
        let upper_bounds = self.upper.clone();
        let all = Self::new(self.noun, LinearConstraintsProto { ids, lower_bounds, upper_bounds, names });
        Self { helpers: self.helpers.clone(), aliases: self.aliases.clone(), ..all }
    }

    pub fn is_of_rows(&self) -> bool {
        self.noun != "variable"
    }

    pub fn is_integer(&self, index: usize) -> bool {
        self.integers.get(index) == Some(&true)
    }

    pub fn has_integers(&self) -> bool {
        self.integers.contains(&true)
    }

    pub fn is_helper(&self, index: usize) -> bool {
        self.helpers.contains_key(&index)
    }

    /// Whether this is the name that the row had before it was split, which its first half may have kept.
    pub fn is_split_row(&self, index: usize, name: &str) -> bool {
        self.aliases.binary_search_by_key(&index, |&(_, first)| first).is_ok_and(|at| self.aliases[at].0 == name)
    }

    pub fn index(&self, id: i64) -> Option<usize> {
        self.ids.binary_search(&id).ok()
    }

    /// The indices that a list of `count` values stands for. It may leave out helpers, and rows with no bounds.
    pub fn in_order(&self, count: usize) -> Result<Vec<usize>, String> {
        let without = |(is_dropped, free): (fn(&Helper) -> bool, bool)| {
            let is_left_out = |index| {
                self.helpers.get(&index).is_some_and(is_dropped) || (free && self.is_of_rows() && self.is_free(index))
            };
            Some((0..self.len()).filter(|&index| !is_left_out(index)).collect::<Vec<_>>())
                .filter(|kept| kept.len() == count)
        };
        let dropped: [fn(&Helper) -> bool; 3] = [|_| false, Helper::is_own, |_| true];
        [false, true].into_iter().flat_map(|free| dropped.map(|dropped| (dropped, free))).find_map(without).ok_or_else(
            || {
                format!(
                    "the answer has {count} values, one for each {}, but the model has {}",
                    self.noun,
                    self.len() - self.helpers.len()
                )
            },
        )
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn bounds(&self, index: usize) -> (f64, f64) {
        (self.lower[index], self.upper[index])
    }

    pub fn is_ranged(&self, index: usize) -> bool {
        let (lower, upper) = self.bounds(index);
        lower.is_finite() && upper.is_finite() && lower < upper
    }

    pub fn is_free(&self, index: usize) -> bool {
        self.bounds(index) == (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Files mostly list names in the model's order, so `expected` is tried before the table is even built.
    pub fn find(&self, name: &str, expected: usize) -> Option<usize> {
        let is_named_so = |known: &String| known == name || unnumbered(known) == Some(name);
        if !name.is_empty() && self.names.get(expected).is_some_and(is_named_so) {
            return Some(expected);
        }
        self.by_name.get_or_init(|| self.table()).get(name).copied().flatten().or_else(|| self.find_unnamed(name))
    }

    /// The last resort, for a name that a solver rewrote in one of the two files. It counts only if one thing fits.
    /// `index` is the solver's own, if the answer gives it.
    pub fn find_rewritten(&self, name: &str, index: Option<usize>) -> Option<usize> {
        let by_form = self.by_form.get_or_init(|| {
            let mut table = HashMap::<String, Vec<usize>>::default();
            for (index, name) in self.names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
                forms(name).into_iter().for_each(|form| table.entry(form).or_default().push(index));
            }
            table
        });
        let with_index = index.and_then(|index| by_form.get(&format!("{}#{index}", of_cplex(name))));
        let own_index = without_index(name).map(|(_, index)| index).or(index);
        let mut found: Vec<usize> = match with_index {
            Some(found) => found.clone(),
            None => forms(name).iter().filter_map(|form| by_form.get(form)).flatten().copied().collect(),
        };
        // Xpress's escapes lose nothing.
        if let Some(&same) = found.iter().find(|&&at| unescaped(&self.names[at]) == unescaped(name)) {
            return Some(same);
        }
        // Two indices that differ belong to two things.
        found.retain(|&at| without_index(&self.names[at]).zip(own_index).is_none_or(|((_, one), other)| one == other));
        found.first().copied().filter(|first| found.iter().all(|other| other == first))
    }

    fn find_unnamed(&self, name: &str) -> Option<usize> {
        let index =
            |&(prefix, first): &(&str, usize)| name.strip_prefix(prefix)?.parse::<usize>().ok()?.checked_sub(first);
        let index = DEFAULT_ROW_NAMES.iter().find_map(index).filter(|_| self.is_of_rows())?;
        self.names.get(index)?.is_empty().then_some(index)
    }

    /// Solvers write a name's spaces as underscores, or drop them. Those spellings count where they are unambiguous.
    fn table(&self) -> HashMap<String, Option<usize>> {
        let named = || self.names.iter().enumerate().filter(|(_, name)| !name.is_empty());
        let mut table = HashMap::default();
        for (index, name) in named().filter(|(_, name)| name.contains(' ')) {
            for spelling in [name.replace(' ', "_"), name.replace(' ', "")] {
                match table.entry(spelling) {
                    Entry::Occupied(mut clash) => drop(clash.insert(None)),
                    Entry::Vacant(slot) => drop(slot.insert(Some(index))),
                }
            }
        }
        table.extend(self.aliases.iter().map(|(name, index)| (name.clone(), Some(*index))));
        table.extend(named().map(|(index, name)| (name.clone(), Some(index))));
        table
    }

    /// Why `find` found nothing.
    pub fn unknown(&self, name: &str) -> String {
        let noun = self.noun;
        let nearest = nearest(name, self.names.iter().map(String::as_str));
        if self.names.iter().all(String::is_empty) {
            return format!("the model names no {noun}, so {} cannot be found in it", quoted(name));
        }
        let position = name.strip_prefix(['C', 'R']).map(|rest| rest.split('(').next().unwrap_or(rest));
        let advice = match position.is_some_and(|position| position.parse::<usize>().is_ok()) {
            true => {
                "; Gurobi uses such names in .sol and .mps files if any of its own has a space or a colon, so give the model as .mps or the answer as .json"
            }
            false => "",
        };
        format!("the model has no {noun} named {}{nearest}{advice}", quoted(name))
    }
}
