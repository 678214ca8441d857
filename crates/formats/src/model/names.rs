//! From a name to its index. A short name is held in its slot, so that a look-up costs one cache miss.

use std::hash::BuildHasher;

const KEY_BYTES: usize = 16;
const VACANT: u32 = u32::MAX;
/// Below this size, moving the names costs more than empty slots do.
const FAST_GROWTH_SLOTS: usize = 1 << 18;

/// A name of up to 15 bytes with its length, or else a hash of the name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Key([u32; 4]);

impl Key {
    fn is_whole(self) -> bool {
        self.0[3] != u32::MAX
    }
}

/// Open addressing, at most half full. For a long name it asks the caller for the name at an index.
#[derive(Debug)]
pub(crate) struct NameTable {
    hasher: foldhash::fast::RandomState,
    slots: Vec<(Key, u32)>,
    count: usize,
}

impl Default for NameTable {
    fn default() -> Self {
        Self { hasher: Default::default(), slots: vec![(Key::default(), VACANT); 64], count: 0 }
    }
}

impl NameTable {
    #[inline(always)]
    pub fn key(&self, name: &str) -> Key {
        let bytes = name.as_bytes();
        let length = name.len();
        let word = |at: usize| bytes[at..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
        let half = |at: usize| bytes[at..].first_chunk().map_or(0, |half| u64::from(u32::from_le_bytes(*half)));
        let (low, high) = match length {
            ..4 => (bytes.iter().fold(0, |low, &byte| low << 8 | u64::from(byte)), 0),
            4..8 => (half(0) | half(length - 4) << 32, 0),
            8..KEY_BYTES => (word(0), word(length - 8) >> 8),
            _ => (self.hasher.hash_one(bytes), u64::MAX),
        };
        let high = high | (length as u64) << 56;
        Key([low as u32, (low >> 32) as u32, high as u32, (high >> 32) as u32])
    }

    #[inline(always)]
    fn home(&self, Key([a, b, c, d]): Key) -> usize {
        self.hasher.hash_one(u128::from(a) | u128::from(b) << 32 | u128::from(c) << 64 | u128::from(d) << 96) as usize
            & (self.slots.len() - 1)
    }

    /// Reads the keys' slots in a loop with no branch, so that their cache misses overlap.
    pub fn warm(&self, keys: impl Iterator<Item = Key>) {
        std::hint::black_box(keys.fold(0, |all, key| all ^ self.slots[self.home(key)].1));
    }

    /// The slot that has the name, or the vacant one that would.
    #[inline(always)]
    fn slot(&self, key: Key, is_same: impl Fn(usize) -> bool) -> usize {
        let mut at = self.home(key);
        while let (known, index) = self.slots[at]
            && index != VACANT
            && !(known == key && (key.is_whole() || is_same(index as usize)))
        {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    #[inline(always)]
    pub fn find_key(&self, key: Key, is_same: impl Fn(usize) -> bool) -> Option<u32> {
        Some(self.slots[self.slot(key, is_same)].1).filter(|&index| index != VACANT)
    }

    pub fn find<'a>(&self, name: &str, name_at: impl Fn(usize) -> &'a str) -> Option<u32> {
        self.find_key(self.key(name), |index| name_at(index) == name)
    }

    /// Adds a new name, or else gives the index that it has.
    pub fn insert<'a>(&mut self, name: &str, index: u32, name_at: impl Fn(usize) -> &'a str) -> Option<u32> {
        let key = self.key(name);
        let at = self.slot(key, |index| name_at(index) == name);
        if self.slots[at].1 != VACANT {
            return Some(self.slots[at].1);
        }
        (self.slots[at], self.count) = ((key, index), self.count + 1);
        if 2 * self.count > self.slots.len() {
            let factor = if self.slots.len() < FAST_GROWTH_SLOTS { 4 } else { 2 };
            let larger = vec![(Key::default(), VACANT); factor * self.slots.len()];
            for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot.1 != VACANT) {
                let at = std::iter::successors(Some(self.home(slot.0)), |at| Some((at + 1) & (self.slots.len() - 1)))
                    .find(|&at| self.slots[at].1 == VACANT);
                self.slots[at.unwrap_or_default()] = slot;
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_any_one_byte_or_in_length_are_told_apart() {
        let one_off =
            |length: usize| (0..=length).map(move |at| (0..length).map(|k| if k == at { 'b' } else { 'a' }).collect());
        let (names, mut table): (Vec<String>, _) = ((0..40).flat_map(one_off).collect(), NameTable::default());
        assert!((0..).zip(&names).all(|(index, name)| table.insert(name, index, |known| &names[known]).is_none()));
        assert!((0..).zip(&names).all(|(index, name)| table.find(name, |known| &names[known]) == Some(index)));
    }
}
