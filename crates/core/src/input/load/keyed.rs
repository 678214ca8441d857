//! What a model holds in maps, by id.

use std::fmt::Display;

use optverify_proto::{
    fields::map_entry,
    wire::{Fields, read_varint},
};
use prost::Message;

use super::Loader;
use crate::{
    ModelError,
    input::{form::Number, wire::Joined},
    model::{Bounded, Ids, Labels, Names},
};

const ENTRIES_PER_POLL: usize = 1 << 12;

/// A map's serialized entries by increasing key. Of those with one key, the last counts.
fn entries(model: &[u8], map: u32) -> Vec<(i64, &[u8])> {
    let key = |entry| {
        let last = Fields(entry).flatten().filter(|field| field.number == map_entry::KEY).last();
        last.and_then(|mut field| read_varint(&mut field.payload).ok()).unwrap_or(0) as i64
    };
    let fields = Fields(model).flatten().filter(|field| field.number == map);
    let mut entries: Vec<_> = fields.map(|field| (key(field.payload), field.payload)).collect();
    entries.reverse();
    entries.sort_by_key(|&(key, _)| key);
    entries.dedup_by_key(|&mut (key, _)| key);
    entries
}

impl Loader<'_> {
    /// Hands each value of a map to `load`, which returns its name.
    pub fn map<M: Message + Default>(
        &mut self,
        number: u32,
        mut load: impl FnMut(&mut Self, &dyn Display, M) -> String,
    ) -> Result<Labels, ModelError> {
        let field = self.schema.field(number).map(|field| &field.name);
        let schema = self.schema.child(number).and_then(|entry| entry.child(map_entry::VALUE));
        let (field, schema) = field.zip(schema).expect("a map of ModelProto");
        let entries = entries(self.bytes, number);
        let mut names = Names::default();
        for (position, &(key, entry)) in entries.iter().enumerate() {
            let path = format_args!("model.{field}[{key}]");
            self.form.declared_id(path, key);
            let value = Joined::of_field(entry, map_entry::VALUE);
            let message = self.decode(path, schema, &value.0)?;
            names.push(load(self, &path, message).as_bytes());
            if position % ENTRIES_PER_POLL == 0 {
                self.poll()?;
            }
        }
        self.form.distinct_names(&names, |index| format!("model.{field}[{}].name", entries[index].0));
        Ok(Labels { ids: Ids::new(entries.iter().map(|&(key, _)| key).collect()), names })
    }

    pub fn bounds(&mut self, path: &dyn Display, lower: f64, upper: f64, into: &mut Bounded) {
        self.form.number(format_args!("{path}.lower_bound"), lower, Number::LowerBound);
        self.form.number(format_args!("{path}.upper_bound"), upper, Number::UpperBound);
        into.lower.push(lower);
        into.upper.push(upper);
    }
}
