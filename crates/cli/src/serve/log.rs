//! The server's log. Writing a line never blocks: tracing-appender's thread takes the lines from a bounded queue.

use std::{
    io::{self, IsTerminal, Write},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
        mpsc,
    },
    thread,
    time::Duration,
};

use opentelemetry_sdk::trace::SdkTracer;
use optverify_server::SPAN_TARGET;
use tracing_appender::non_blocking::{NonBlocking, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::{
    Layer,
    filter::{LevelFilter, Targets},
    layer::SubscriberExt,
    util::SubscriberInitExt,
};

/// Beyond this, new lines are dropped.
const MAX_QUEUED_LINES: usize = 4000;
/// Lines that are ready together share a write of about this size.
const BATCH_BYTES: usize = 64 << 10;
/// How long the process waits at its end for a log that is not being read.
const LAST_WAIT: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum LogFormat {
    Json,
    Text,
}

/// Before the queue: keeps the metric up to date, also while the thread behind it is stuck.
struct Counted {
    queue: NonBlocking,
    /// How many of the lines that the queue has dropped are in `dropped`.
    counted: AtomicU64,
    dropped: Arc<AtomicU64>,
}

impl Write for &Counted {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let written = self.queue.clone().write(line);
        let total = self.queue.error_counter().dropped_lines() as u64;
        let new = total.saturating_sub(self.counted.fetch_max(total, Ordering::Relaxed));
        self.dropped.fetch_add(new, Ordering::Relaxed);
        written
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Behind the queue: writes to standard error, and says so once it can if lines were lost.
struct Sink {
    lines: Vec<u8>,
    dropped: Arc<AtomicU64>,
    reported: u64,
}

impl Write for Sink {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.lines.extend(line);
        if self.lines.len() >= BATCH_BYTES {
            self.flush()?;
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if io::stderr().write_all(&self.lines).is_err() {
            let lost = self.lines.iter().filter(|&&byte| byte == b'\n').count();
            self.dropped.fetch_add(lost as u64, Ordering::Relaxed);
        } else if !self.lines.is_empty()
            && let dropped @ 1.. = self.dropped.load(Ordering::Relaxed) - self.reported
        {
            self.reported += dropped;
            tracing::warn!(dropped, "log lines were dropped, since they were not read in time");
        }
        self.lines.clear();
        Ok(())
    }
}

/// Dropping it waits a little for the last lines.
pub struct Log {
    worker: Option<WorkerGuard>,
    dropped: Arc<AtomicU64>,
}

impl Log {
    /// Spans go to `tracer`, and never to the log.
    pub fn start(format: Option<LogFormat>, level: LevelFilter, tracer: Option<SdkTracer>) -> Self {
        let dropped = Arc::<AtomicU64>::default();
        let sink = Sink { lines: Vec::new(), dropped: dropped.clone(), reported: 0 };
        let (queue, worker) = NonBlockingBuilder::default()
            .buffered_lines_limit(MAX_QUEUED_LINES)
            .thread_name("optverify-log")
            .finish(sink);
        let writer = Arc::new(Counted { queue, counted: 0.into(), dropped: dropped.clone() });

        let is_terminal = io::stderr().is_terminal();
        let lines = tracing_subscriber::fmt::layer().with_writer(writer).with_target(false);
        let lines = match format.unwrap_or(if is_terminal { LogFormat::Text } else { LogFormat::Json }) {
            LogFormat::Json => lines.json().flatten_event(true).with_current_span(false).with_span_list(false).boxed(),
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
        Self { worker: Some(worker), dropped }
    }

    pub fn dropped_lines(&self) -> Arc<AtomicU64> {
        self.dropped.clone()
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        // The guard's own drop prints if the queue is full, which would block on the same pipe.
        let worker = self.worker.take();
        let (done, is_done) = mpsc::channel::<()>();
        thread::spawn(move || drop((worker, done)));
        let _ = is_done.recv_timeout(LAST_WAIT);
    }
}
