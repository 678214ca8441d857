//! What a separator works with, and how it shares its work among threads.

use std::{
    sync::{Mutex, PoisonError},
    thread,
    time::{Duration, Instant},
};

use optverify_sparse::Sparse;

use super::{cut::Cut, probing::Prober, rounder::Rounder, site::Site};
use crate::{
    program::Program,
    watch::{Limit, Watch},
};

/// Other threads join in once a separator has worked this long alone, which is worth their start.
const TIME_ALONE: Duration = Duration::from_micros(300);
const MAX_THREADS: usize = 8;

/// It adds to the round's cuts.
pub(super) type Separator = fn(&mut Round<'_>) -> Result<(), Limit>;

pub(super) struct Round<'a> {
    pub program: &'a mut Program,
    pub prober: &'a mut Prober,
    pub site: Site,
    pub cuts: Vec<Cut>,
    /// When the separator at work is to stop.
    pub deadline: Instant,
    pub watch: &'a Watch<'a>,
}

impl Round<'_> {
    pub fn has_time(&self) -> Result<bool, Limit> {
        self.watch.poll().map(|()| Instant::now() < self.deadline)
    }
}

/// The cuts that `work` finds of each item until the deadline, in the items' order on any number of threads.
pub(super) fn round_each<T>(
    (rows, site): (&Sparse, &Site),
    (deadline, watch): (Instant, &Watch<'_>),
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(&mut Rounder<'_>, T) + Sync,
) -> Result<Vec<Cut>, Limit> {
    let queue = Mutex::new(Some(items.enumerate()));
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let drain = |goes_on: &mut dyn FnMut() -> bool| {
        let mut rounder = Rounder::new(rows, site);
        let mut found = Vec::new();
        let next = || lock().as_mut()?.next();
        while goes_on()
            && let Some((place, item)) = next()
        {
            work(&mut rounder, item);
            found.extend(rounder.cuts.drain(..).map(|cut| (place, cut)));
        }
        found
    };
    let start = Instant::now();
    let mut found = thread::scope(|scope| {
        let mut helpers = None;
        let help = |_| thread::Builder::new().spawn_scoped(scope, || drain(&mut || true)).ok();
        let mut found = drain(&mut || {
            let now = Instant::now();
            if helpers.is_none() && now > start + TIME_ALONE {
                helpers = Some((1..watch.threads().min(MAX_THREADS)).map_while(help).collect::<Vec<_>>());
            }
            now < deadline && watch.poll().is_ok()
        });
        *lock() = None;
        for helper in helpers.into_iter().flatten() {
            found.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        found
    });
    found.sort_by_key(|&(place, _)| place);
    watch.poll().map(|()| found.into_iter().map(|(_, cut)| cut.into()).collect())
}
