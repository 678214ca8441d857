//! Sorts a contradiction's premises into groups of like names.

use std::hash::BuildHasher;

use foldhash::{HashMap, fast::RandomState};
use optverify_proto::v1::{Premise, PremiseGroup};

use crate::{
    model::{Item, Kind, Model},
    spelling::{name_pattern, shortened},
};

const MAX_GROUPS: usize = 100;
const LISTED_PER_GROUP: usize = 3;
pub(crate) const MOST_GROUPED: u64 = (MAX_GROUPS * LISTED_PER_GROUP) as u64;
/// Where each has a group of its own, and with the caller's list of them.
pub(crate) const BYTES_PER_GROUPED_PREMISE: u64 = 200;

struct Group {
    kind: Kind,
    count: usize,
    /// The positions of its first members.
    first: [usize; LISTED_PER_GROUP],
}

/// `items` are those of all the premises, in their order, and `premise` describes the one at a position.
pub(crate) fn premise_groups(model: &Model, items: &[Item], premise: impl Fn(usize) -> Premise) -> Vec<PremiseGroup> {
    let pattern = |item: Item| name_pattern(&shortened(model.labels(item.kind).names.get(item.index)));
    // Two hashes stand for a pattern, so that the memory does not grow with the names.
    let hashers = [(); 2].map(|()| RandomState::default());
    let mut groups = HashMap::default();
    for (position, &item) in items.iter().enumerate() {
        let key = (item.kind, pattern(item));
        let key = hashers.each_ref().map(|hasher| hasher.hash_one(&key));
        let group = groups.entry(key).or_insert(Group { kind: item.kind, count: 0, first: [0; LISTED_PER_GROUP] });
        if let Some(place) = group.first.get_mut(group.count) {
            *place = position;
        }
        group.count += 1;
    }
    let mut groups: Vec<_> = groups.into_values().collect();
    groups.sort_unstable_by_key(|group| (group.kind == Kind::Variable, group.count, group.first[0]));
    let message = |group: &Group| PremiseGroup {
        pattern: pattern(items[group.first[0]]),
        count: group.count as u64,
        premises: group.first.iter().take(group.count).map(|&position| premise(position)).collect(),
    };
    groups.iter().take(MAX_GROUPS).map(message).collect()
}
