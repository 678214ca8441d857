//! The names of one kind of entity, in one allocation.

use std::hash::BuildHasher;

use hashbrown::{HashTable, hash_table::Entry};

#[derive(Debug, Default)]
pub(crate) struct Names {
    /// Valid UTF-8, name after name.
    text: Vec<u8>,
    ends: Vec<u32>,
    longest: usize,
}

impl Names {
    #[inline]
    pub fn push(&mut self, name: &[u8]) {
        self.text.extend_from_slice(name);
        self.ends.push(self.text.len() as u32);
        self.longest = self.longest.max(name.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn longest(&self) -> usize {
        self.longest
    }

    fn bytes(&self, index: usize) -> &[u8] {
        let Some(&end) = self.ends.get(index) else { return &[] };
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..end as usize]
    }

    /// Empty where the model gives none.
    pub fn get(&self, index: usize) -> &str {
        str::from_utf8(self.bytes(index)).unwrap_or_default()
    }

    /// Visits each nonempty name that an earlier index has too, with that index first.
    pub fn duplicates(&self, mut visit: impl FnMut(usize, usize)) {
        if self.text.is_empty() {
            return;
        }
        let hasher = foldhash::fast::RandomState::default();
        let hash = |&index: &u32| hasher.hash_one(self.bytes(index as usize));
        let mut seen = HashTable::with_capacity(self.len());
        for index in 0..self.len() {
            let name = self.bytes(index);
            if name.is_empty() {
                continue;
            }
            match seen.entry(hasher.hash_one(name), |&earlier| self.bytes(earlier as usize) == name, hash) {
                Entry::Occupied(earlier) => visit(*earlier.get() as usize, index),
                Entry::Vacant(slot) => drop(slot.insert(index as u32)),
            }
        }
    }

    pub fn reserve(&mut self, (count, bytes): (usize, usize)) {
        self.ends.reserve_exact(count);
        self.text.reserve_exact(bytes);
    }

    pub fn memory(&self) -> usize {
        super::bytes_of(&self.text) + super::bytes_of(&self.ends)
    }
}
