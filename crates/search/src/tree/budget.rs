//! When the tree's bound is derived, and what is kept back so that a limit does not lose it.

use std::time::{Duration, Instant};

use super::{frontier::Frontier, ledger::Ledger};
use crate::watch::{Holder, Limit, Reserve};

/// Each time that the tree has run this many times as long as before, its bound is derived, in up to this share of the time.
const CHECKPOINT_GROWTH: u32 = 3;
const CHECKPOINT_SHARE: f64 = 0.03;
const FIRST_CHECKPOINT: Duration = Duration::from_millis(200);
/// The frontier's leaves are thought to cost this many times what the others did, and may take this share of the time.
const CAUTION: f64 = 1.5;
const LARGEST_SHARE: f64 = 0.3;
/// For the last joins and the report.
const LAST_MOMENT: Duration = Duration::from_millis(20);
const BYTES_PER_LEAF: u64 = 1000;
const SPARE_BYTES: u64 = 1 << 20;

pub(super) struct Budget {
    start: Instant,
    next_count: Instant,
    next_checkpoint: Duration,
    /// The frontier's, as of the last count.
    leaves: usize,
}

impl Ledger<'_, '_> {
    fn seconds_per_leaf(&self) -> f64 {
        CAUTION * self.expense.time.as_secs_f64().max(1e-6) / f64::from(self.expense.leaves.max(1))
    }

    fn bytes_per_leaf(&self) -> usize {
        2 * self.expense.bytes / self.expense.leaves.max(1) as usize + 400
    }

    /// Admits the best bound that takes about this long, and fits this share of the certificate's room.
    fn checkpoint(&mut self, time: Duration, share: f64) -> Result<(), Limit> {
        let room = self.kernel.transcript().map_or(f64::INFINITY, |text| text.bytes_left() as f64);
        let most = (time.as_secs_f64() / self.seconds_per_leaf()).min(share * room / self.bytes_per_leaf() as f64);
        self.admit_frontier(&Frontier::new(&self.nodes, most as usize))
    }

    /// Turns the open nodes into a bound. A small frontier comes first, which is safe and shows what a leaf costs.
    pub fn wind_up(&mut self) {
        self.watch.keep_back(None);
        for share in [0.1, 0.9] {
            let time = self.watch.time_left().saturating_sub(LAST_MOMENT / 2).mul_f64(share);
            if self.checkpoint(time, share).is_err() {
                return;
            }
        }
    }
}

impl Budget {
    pub fn new() -> Self {
        Self { start: Instant::now(), next_count: Instant::now(), next_checkpoint: Duration::ZERO, leaves: 0 }
    }

    /// To be called between dives. Fails once only the reserve is left.
    pub fn review(&mut self, ledger: &mut Ledger<'_, '_>, waiting: usize) -> Result<(), Limit> {
        let now = Instant::now();
        let watch = ledger.watch;
        if now - self.start >= self.next_checkpoint {
            ledger.checkpoint((now - self.start).mul_f64(CHECKPOINT_SHARE), CHECKPOINT_SHARE)?;
            self.next_checkpoint = (CHECKPOINT_GROWTH * (now - self.start)).max(FIRST_CHECKPOINT);
        }
        if now >= self.next_count {
            self.leaves = Frontier::new(&ledger.nodes, usize::MAX).leaves;
            self.next_count = Instant::now() + 100 * now.elapsed();
        }
        let leaves = 10 + waiting.min(self.leaves + self.leaves / 4);
        let time = Duration::from_secs_f64(1.2 * leaves as f64 * ledger.seconds_per_leaf());
        let time = time.min((watch.deadline().saturating_duration_since(self.start)).mul_f64(LARGEST_SHARE));
        let text = ledger.kernel.transcript().map(|text| (leaves * ledger.bytes_per_leaf(), text.bytes_left()));
        let bytes = SPARE_BYTES + BYTES_PER_LEAF * leaves as u64 + text.map_or(0, |(needed, _)| 3 * needed as u64);
        watch.keep_back(Some(Reserve { time: time + LAST_MOMENT, bytes }));
        watch.hold(Holder::Tree, ledger.nodes.bytes as u64)?;
        if text.is_some_and(|(needed, left)| needed >= left) { Err(Limit::CertificateSize) } else { Ok(()) }
    }
}
