//! How many answers ended in each way.

use std::{collections::BTreeMap, time::Duration};

use optverify_core::text::Count;
use optverify_report::Exit;

#[derive(Debug, Default)]
pub struct Totals(BTreeMap<Exit, u64>);

impl Totals {
    pub fn add(&mut self, exit: Exit) {
        *self.0.entry(exit).or_default() += 1;
    }

    pub fn of(&self, exit: Exit) -> u64 {
        self.0.get(&exit).copied().unwrap_or(0)
    }

    pub fn count(&self) -> u64 {
        self.0.values().sum()
    }

    pub fn worst(&self) -> Exit {
        self.0.keys().copied().max().unwrap_or(Exit::Success)
    }

    pub fn describe(&self, time: Duration) -> String {
        format!(
            "{} in {:.1} s: {} accepted, {} rejected, {} inconclusive, {}",
            Count(self.count(), "check"),
            time.as_secs_f64(),
            self.of(Exit::Success),
            self.of(Exit::Rejected),
            self.of(Exit::Inconclusive),
            Count(self.of(Exit::Invalid), "error")
        )
    }
}
