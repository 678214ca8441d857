//! Runs tasks side by side, within one limit on memory, and hands over their records in order.

use std::{
    collections::BTreeMap,
    fs,
    sync::{Mutex, PoisonError, RwLock, atomic::Ordering, mpsc},
    thread,
    time::{Duration, Instant},
};

use optverify_check::Control;
use optverify_formats::COMPRESSED_ENDINGS;
use optverify_proto::v1::Code;
use optverify_report::Record;

use super::task::{Setting, Task};

/// Reading and checking a file take at most about this many times its bytes, and unpacking one as many again.
const GROWTH: u64 = 16;

/// That of a main thread, where `check` runs.
const STACK_BYTES: usize = 8 << 20;

fn estimated_memory(task: &Task) -> u64 {
    let estimate = |path: &std::path::PathBuf| {
        let is_packed = path.extension().is_some_and(|last| COMPRESSED_ENDINGS.iter().any(|ending| last == *ending));
        let packing = if is_packed { GROWTH } else { 1 };
        fs::metadata(path).map_or(0, |about| about.len().saturating_mul(GROWTH * packing))
    };
    task.paths().map(estimate).fold(0, u64::saturating_add)
}

fn lacked_memory((_, record): &(usize, Record)) -> bool {
    match &record.outcome {
        Ok(report) => {
            report.proof.as_ref().is_some_and(|proof| proof.limit == "memory")
                || report.diagnostics.iter().any(|one| one.code() == Code::NotChecked && one.message.contains("memory"))
        }
        Err(error) => error.to_string().contains("--memory-limit"),
    }
}

/// Whether its proof ended before the model was settled.
fn has_limit(record: &Record) -> bool {
    record.outcome.as_ref().is_ok_and(|report| report.proof.as_ref().is_some_and(|proof| !proof.limit.is_empty()))
}

struct Pool<'a> {
    setting: &'a Setting<'a>,
    whole: &'a Control,
    /// For a task that runs beside others.
    share: Control,
    /// Written by a task that runs alone, and read by the others.
    room: RwLock<()>,
}

impl Pool<'_> {
    /// A task that needs more than its share runs alone, so that its result is that of `check`.
    fn run(&self, task: &Task) -> Vec<(usize, Record)> {
        if estimated_memory(task) <= self.share.memory_limit {
            let _beside = self.room.read().unwrap_or_else(PoisonError::into_inner);
            let records = task.run(self.setting, &self.share);
            let has_all = self.share.memory_limit == self.whole.memory_limit || self.setting.remote.is_some();
            if has_all || !records.iter().any(lacked_memory) {
                return records;
            }
        }
        let _alone = self.room.write().unwrap_or_else(PoisonError::into_inner);
        task.run(self.setting, self.whole)
    }
}

/// `finished` is called as each record is made, and `each` in the plan's order, with the job's position. After an interrupt no task begins.
pub fn run_all(
    tasks: Vec<Task>,
    (setting, control, workers): (&Setting, &Control, usize),
    finished: impl Fn() + Sync,
    mut each: impl FnMut(usize, Record, Duration) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let workers = workers.clamp(1, tasks.len().max(1));
    let mut share = control.clone();
    share.memory_limit /= workers as u64;
    share.proof_threads = Some((rayon::current_num_threads() / workers).max(1));
    let pool = Pool { setting, whole: control, share, room: RwLock::new(()) };
    let queue = Mutex::new(tasks.into_iter());
    let next = || {
        let is_stopped = control.is_interrupted.load(Ordering::Relaxed) || control.is_cancelled.load(Ordering::Relaxed);
        queue.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|_| !is_stopped)
    };
    let work = |done: mpsc::Sender<_>| {
        while let Some(task) = next() {
            let start = Instant::now();
            let records = pool.run(&task);
            let time = start.elapsed() / records.len() as u32;
            let was_interrupted = control.is_interrupted.load(Ordering::Relaxed);
            for (position, mut record) in records {
                record.is_cut_short = was_interrupted && has_limit(&record);
                finished();
                let _ = done.send((position, (record, time)));
            }
        }
    };
    thread::scope(|scope| {
        let (done, arrivals) = mpsc::channel();
        for done in std::iter::repeat_n(done, workers) {
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || work(done))?;
        }
        let mut waiting = BTreeMap::new();
        let mut due = 0;
        let mut hand_over = |(position, (record, time))| {
            each(position, record, time).inspect_err(|_| control.is_cancelled.store(true, Ordering::Relaxed))
        };
        for (position, arrival) in arrivals {
            waiting.insert(position, arrival);
            while let Some(arrival) = waiting.remove(&due) {
                hand_over((due, arrival))?;
                due += 1;
            }
        }
        waiting.into_iter().try_for_each(hand_over)
    })
}
