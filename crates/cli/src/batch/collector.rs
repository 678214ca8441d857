//! Keeps the warnings about files, for the records that they belong to.

use std::sync::{Mutex, PoisonError};

use optverify_check::Observer;
use optverify_formats::Problem;

#[derive(Debug, Default)]
pub struct Collector(Mutex<Vec<Problem>>);

impl Collector {
    /// Those since the last call.
    pub fn take(&self) -> Vec<Problem> {
        std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Observer for Collector {
    fn finish(&self, warnings: Vec<Problem>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).extend(warnings);
    }
}
