//! Which bounds a repair may move.

use std::collections::{HashMap, HashSet};

use optverify_proto::v1::RepairOptions;

use crate::{
    Model, RequestError,
    model::{Item, Kind, OriginKind},
    spelling::{Named, Quoted},
};

/// Each is held against every name. Those with no `*` are looked up, so any number of them may be given.
const MAX_WILDCARDS: usize = 100;

/// With no patterns: every linear constraint.
#[derive(Clone, Debug)]
pub(crate) struct Movable {
    patterns: Vec<String>,
}

fn refusal(position: usize, reason: String) -> RequestError {
    RequestError::new(format!("options.repair.names[{position}]"), reason)
}

/// The texts before, between and after the stars of a pattern that has some.
fn pieces(pattern: &str) -> Vec<&str> {
    let last = pattern.matches('*').count();
    let is_needed = |&(position, piece): &(usize, &str)| position == 0 || position == last || !piece.is_empty();
    pattern.split('*').enumerate().filter(is_needed).map(|(_, piece)| piece).collect()
}

fn fits(pieces: &[&str], name: &str) -> bool {
    let [first, middle @ .., last] = pieces else { return false };
    let inner = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    inner.and_then(|inner| middle.iter().try_fold(inner, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}

impl Movable {
    pub fn new(options: &RepairOptions) -> Result<Self, RequestError> {
        match options.names.iter().enumerate().filter(|(_, pattern)| pattern.contains('*')).nth(MAX_WILDCARDS) {
            Some((position, _)) => Err(refusal(position, format!("at most {MAX_WILDCARDS} patterns may have a *"))),
            None => Ok(Self { patterns: options.names.clone() }),
        }
    }

    pub fn has_patterns(&self) -> bool {
        !self.patterns.is_empty()
    }

    /// The variables and then the rows, in order. What a reader added is never among them.
    pub fn items(&self, model: &Model) -> Result<Vec<Item>, RequestError> {
        let is_authors = |item: &Item| model.origins.of(*item).is_none();
        let all = |kind| (0..model.labels(kind).len()).map(move |index| Item::new(kind, index));
        if self.patterns.is_empty() {
            return Ok(all(Kind::LinearConstraint).filter(is_authors).collect());
        }
        // Of a pattern that is repeated, the last stands for all.
        let positions: HashMap<&str, usize> = self.patterns.iter().map(String::as_str).zip(0..).collect();
        let wildcards = self.patterns.iter().enumerate().filter(|(_, pattern)| pattern.contains('*'));
        let wildcards: Vec<_> = wildcards.map(|(position, pattern)| (position, pieces(pattern))).collect();
        let indicators: HashSet<usize> = model.triggers.iter().flatten().map(|one| one.variable as usize).collect();
        let mut items = Vec::new();
        let mut is_used = vec![false; self.patterns.len()];
        for item in all(Kind::Variable).chain(all(Kind::LinearConstraint)).filter(is_authors) {
            let name = model.labels(item.kind).names.get(item.index);
            let fitting = wildcards.iter().filter(|(_, pieces)| fits(pieces, name)).map(|(position, _)| position);
            let matches: Vec<usize> = positions.get(name).into_iter().chain(fitting).copied().collect();
            let Some(&position) = matches.first() else { continue };
            let refuse = |cause: &str| {
                let pattern = Quoted(&self.patterns[position]);
                Err(refusal(position, format!("{pattern} matches {}, which {cause}", Named(&model.entity(item)))))
            };
            let pinning = model.origins.pinning(item);
            if pinning == Some(OriginKind::SemiContinuous) {
                return refuse("is semi-continuous, so its bounds cannot move");
            }
            // A logical constraint has no meaning for other values than 0 and 1. A wildcard passes over its variables.
            let is_logical = pinning.is_some() || (item.kind == Kind::Variable && indicators.contains(&item.index));
            if is_logical && positions.contains_key(name) {
                return refuse("a logical constraint needs to be binary, so its bounds cannot move");
            }
            if !is_logical {
                matches.into_iter().for_each(|position| is_used[position] = true);
                items.push(item);
            }
        }
        match self.patterns.iter().enumerate().find(|(_, pattern)| !is_used[positions[pattern.as_str()]]) {
            Some((position, pattern)) => Err(refusal(
                position,
                format!("{} matches no linear constraint or variable that may move", Quoted(pattern)),
            )),
            None => Ok(items),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text() {
        let fit = |pattern, name| fits(&pieces(pattern), name);
        assert!(fit("*", "") && fit("ramp_*", "ramp_up(1,2)") && fit("*(*,2)", "gen(1,2)") && fit("a**b*c", "abc"));
        assert!(!fit("a*a", "a") && !fit("*b*a*", "ab") && !fit("ramp*", "Ramp") && !fit("*(2)", "x(2)y"));
    }
}
