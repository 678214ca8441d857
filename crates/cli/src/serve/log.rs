//! The server's log. Writing a line never blocks: a thread of its own drains a bounded buffer to standard error.

use std::{
    io::{self, IsTerminal, Write},
    sync::{
        Arc, Condvar, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
    thread,
    time::Duration,
};

use opentelemetry_sdk::trace::SdkTracer;
use optverify_server::SPAN_TARGET;
use tracing_subscriber::{
    Layer,
    filter::{LevelFilter, Targets},
    layer::SubscriberExt,
    util::SubscriberInitExt,
};

use super::json_line::JsonLine;

/// Some 4,000 lines. Beyond it, new ones are dropped.
const MAX_BUFFER_BYTES: usize = 1 << 20;
/// After each write, lines gather for this long, so that a busy server does not wake the thread for each.
const GATHERING: Duration = Duration::from_millis(2);
/// How long the process waits at its end for a log that is not being read.
const LAST_WAIT: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum LogFormat {
    Json,
    Text,
}

#[derive(Default)]
struct Pending {
    lines: Vec<u8>,
    is_writing: bool,
}

#[derive(Default)]
struct Buffer {
    pending: Mutex<Pending>,
    changed: Condvar,
    dropped: Arc<AtomicU64>,
}

impl Buffer {
    fn pending(&self) -> MutexGuard<'_, Pending> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn drain(&self) {
        let (mut lines, mut reported) = (Vec::new(), 0);
        loop {
            let mut pending = self.pending();
            pending.is_writing = false;
            self.changed.notify_all();
            pending =
                self.changed.wait_while(pending, |now| now.lines.is_empty()).unwrap_or_else(PoisonError::into_inner);
            std::mem::swap(&mut pending.lines, &mut lines);
            pending.is_writing = true;
            drop(pending);
            if io::stderr().write_all(&lines).is_err() {
                self.dropped.fetch_add(lines.iter().filter(|&&byte| byte == b'\n').count() as u64, Ordering::Relaxed);
            } else if let dropped @ 1.. = self.dropped.load(Ordering::Relaxed) - reported {
                tracing::warn!(dropped, "log lines were dropped, since they were not read in time");
                reported += dropped;
            }
            lines.clear();
            thread::sleep(GATHERING);
        }
    }
}

/// Each call is given one whole line.
impl Write for &Buffer {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut pending = self.pending();
        if pending.lines.len() + line.len() > MAX_BUFFER_BYTES {
            self.dropped.fetch_add(1, Ordering::Relaxed);
        } else {
            if pending.lines.is_empty() && !pending.is_writing {
                self.changed.notify_all();
            }
            pending.lines.extend(line);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Dropping it waits a little for the last lines.
pub struct Log(Arc<Buffer>);

impl Log {
    /// Spans go to `tracer`, and never to the log.
    pub fn start(format: Option<LogFormat>, level: LevelFilter, tracer: Option<SdkTracer>) -> io::Result<Self> {
        let (buffer, is_terminal) = (Arc::new(Buffer::default()), io::stderr().is_terminal());
        let drained = buffer.clone();
        thread::Builder::new().name("optverify-log".into()).spawn(move || drained.drain())?;
        let lines = tracing_subscriber::fmt::layer().with_writer(buffer.clone()).with_target(false);
        let lines = match format.unwrap_or(if is_terminal { LogFormat::Text } else { LogFormat::Json }) {
            LogFormat::Json => lines.event_format(JsonLine).boxed(),
            LogFormat::Text => lines.with_ansi(is_terminal).boxed(),
        };
        // The libraries' debug lines can hold headers, and so tokens.
        let filter = Targets::new().with_target("optverify", level).with_default(level.min(LevelFilter::WARN));
        let spans = tracer.map(|tracer| {
            let spans = tracing_opentelemetry::layer().with_tracer(tracer).with_location(false).with_threads(false);
            spans.with_tracked_inactivity(false).with_filter(Targets::new().with_target(SPAN_TARGET, LevelFilter::INFO))
        });
        // With no exporter, spans are not even made.
        let all =
            filter.clone().with_target(SPAN_TARGET, if spans.is_some() { LevelFilter::INFO } else { LevelFilter::OFF });
        tracing_subscriber::registry().with(lines.with_filter(filter)).with(spans).with(all).init();
        // A panic's message could quote the model, so only its place is logged.
        std::panic::set_hook(Box::new(|panic| {
            tracing::error!(location = panic.location().map(tracing::field::display), "panic")
        }));
        Ok(Self(buffer))
    }

    pub fn dropped_lines(&self) -> Arc<AtomicU64> {
        self.0.dropped.clone()
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let is_busy = |pending: &mut Pending| pending.is_writing || !pending.lines.is_empty();
        drop(self.0.changed.wait_timeout_while(self.0.pending(), LAST_WAIT, is_busy));
    }
}
