//! Terms whose numbers and names are still text. Converting them is half the work, so a second thread can do it.

use std::{
    mem,
    sync::mpsc::{Receiver, Sender, channel},
    thread::Scope,
};

use crate::model::{Builder, Key};

const TERMS_PER_BATCH: usize = 1 << 14;
/// Few enough for their columns' slots to stay in cache between the passes.
const TERMS_PER_PASS: usize = 256;

/// The terms of consecutive entries.
#[derive(Default)]
struct Batch<'a> {
    first_entry: usize,
    /// A number, which may be empty, and a name.
    terms: Vec<(&'a str, &'a str)>,
    converted: Vec<(f64, u32)>,
    /// Holds the model's columns from `lend` to `finish`, and nothing else.
    directory: Builder<'a>,
}

impl<'a> Batch<'a> {
    fn swap_columns(&mut self, model: &mut Builder<'a>) {
        mem::swap(&mut self.directory.columns, &mut model.columns);
        mem::swap(&mut self.directory.column_indices, &mut model.column_indices);
    }

    fn lend(&mut self, model: &mut Builder<'a>) {
        self.first_entry = model.entries.len() - self.terms.len();
        self.swap_columns(model);
    }

    fn convert(&mut self) {
        let directory = &mut self.directory;
        for terms in self.terms.chunks(TERMS_PER_PASS) {
            let keys: Vec<Key> = terms.iter().map(|(_, name)| directory.column_indices.key(name)).collect();
            directory.column_indices.warm(keys.iter().copied());
            for (&(number, name), key) in terms.iter().zip(keys) {
                let known = directory.column_indices.find_key(key, |known| directory.columns[known].name == name);
                let column = known.unwrap_or_else(|| directory.declare_column(name));
                self.converted.push((number.parse().unwrap_or(1.0), column));
            }
        }
        self.terms.clear();
    }

    fn finish(&mut self, model: &mut Builder<'a>) {
        for (entry, (value, column)) in model.entries[self.first_entry..].iter_mut().zip(self.converted.drain(..)) {
            (entry.value, entry.column) = (entry.value * value, column);
        }
        self.swap_columns(model);
    }
}

/// Until it is settled, the model's last entries are incomplete and its columns may be away.
#[derive(Default)]
pub(super) struct Terms<'a> {
    filling: Batch<'a>,
    helper: Option<(Sender<Batch<'a>>, Receiver<Batch<'a>>)>,
    is_helper_busy: bool,
}

impl<'a> Terms<'a> {
    /// The thread ends when this is dropped.
    pub fn with_helper<'scope>(scope: &'scope Scope<'scope, '_>) -> Self
    where
        'a: 'scope,
    {
        let (give, given) = channel::<Batch<'a>>();
        let (hand_back, returned) = channel();
        let work = move || {
            given.into_iter().all(|mut batch| {
                batch.convert();
                hand_back.send(batch).is_ok()
            })
        };
        let helper = std::thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| (give, returned));
        Self { helper, ..Self::default() }
    }

    /// The coefficient is the sign, times the number if there is one.
    #[inline(always)]
    pub fn add(&mut self, model: &mut Builder<'a>, row: u32, (sign, number): (f64, &'a str), name: &'a str) {
        model.add_entry(row, u32::MAX, sign);
        self.filling.terms.push((number, name));
        if self.filling.terms.len() == TERMS_PER_BATCH {
            self.hand_over(model);
        }
    }

    fn hand_over(&mut self, model: &mut Builder<'a>) {
        let spare = self.take_back(model).unwrap_or_default();
        let Some((give, _)) = &self.helper else { return self.settle(model) };
        self.filling.lend(model);
        give.send(mem::replace(&mut self.filling, spare)).expect("the helper runs until its channel closes");
        self.is_helper_busy = true;
    }

    fn take_back(&mut self, model: &mut Builder<'a>) -> Option<Batch<'a>> {
        let (_, returned) = self.helper.as_ref().filter(|_| mem::take(&mut self.is_helper_busy))?;
        let mut batch = returned.recv().expect("the helper returns each batch");
        batch.finish(model);
        Some(batch)
    }

    /// Gives every entry its value and its column.
    pub fn settle(&mut self, model: &mut Builder<'a>) {
        self.take_back(model);
        if !self.filling.terms.is_empty() {
            self.filling.lend(model);
            self.filling.convert();
            self.filling.finish(model);
        }
    }
}
