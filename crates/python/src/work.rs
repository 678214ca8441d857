//! Runs work without the GIL, so that Ctrl-C stops it, and turns its warnings and errors into Python's.

use std::{
    sync::{
        Arc, LazyLock, Mutex, PoisonError,
        atomic::Ordering,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use optverify_check::{Control, Files, Observer};
use optverify_formats::{Problem, Reader};
use optverify_report::text::one_line;
use pyo3::{exceptions::PyRuntimeError, prelude::*};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
const STACK_BYTES: usize = 8 << 20;

pub(crate) static DEFAULT_MEMORY_LIMIT: LazyLock<u64> = LazyLock::new(optverify_server::default_memory_limit);

pub(crate) struct Task {
    pub control: Control,
    warnings: Mutex<Vec<String>>,
}

impl Observer for Task {
    fn finish(&self, warnings: Vec<Problem>) {
        warnings.into_iter().for_each(|warning| self.warn(one_line(&warning.into())));
    }
}

impl Task {
    pub fn warn(&self, message: String) {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(message);
    }

    pub fn files(self: &Arc<Self>, reader: Reader) -> Files {
        Files::new(reader, self.clone()).within_memory(self.control.memory_limit, None)
    }
}

pub(crate) fn exception(py: Python<'_>, error: &anyhow::Error) -> PyErr {
    let problem = error.downcast_ref::<Problem>();
    let message = one_line(error);
    let made = py.import("optverify._errors").and_then(|errors| match problem {
        _ if error.is::<optverify_client::Error>() => errors.call_method1("ServiceError", (message,)),
        Some(problem) => {
            errors.call_method1("InputError", (message, problem.file(), problem.line().map(|(number, _)| number)))
        }
        None => errors.call_method1("InputError", (message,)),
    });
    made.map_or_else(|failure| failure, PyErr::from_value)
}

pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Arc<Task>) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    run_watched(py, Control::new(*DEFAULT_MEMORY_LIMIT), || Ok(()), work)
}

/// The work has a thread of its own, so a signal returns at once, even from a step that cannot be cancelled. `watch` is
/// called many times a second on the caller's thread, and its exception cancels the work too.
pub(crate) fn run_watched<T: Send + 'static>(
    py: Python<'_>,
    control: Control,
    mut watch: impl FnMut() -> PyResult<()>,
    work: impl FnOnce(&Arc<Task>) -> anyhow::Result<T> + Send + 'static,
) -> PyResult<T> {
    let task = Arc::new(Task { control, warnings: Mutex::default() });
    let (sender, receiver) = mpsc::channel();
    let shared = task.clone();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(sender.send(work(&shared))))?;
    let receiver = Mutex::new(receiver);
    let outcome = loop {
        match py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(SIGNAL_INTERVAL)) {
            Ok(outcome) => break outcome,
            Err(RecvTimeoutError::Timeout) => py
                .check_signals()
                .and_then(|()| watch())
                .inspect_err(|_| task.control.is_cancelled.store(true, Ordering::Relaxed))?,
            Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("the check panicked")),
        }
    };
    let warnings = std::mem::take(&mut *task.warnings.lock().unwrap_or_else(PoisonError::into_inner));
    for warning in warnings {
        py.import("optverify._errors")?.call_method1("warn", (warning,))?;
    }
    outcome.map_err(|error| exception(py, &error))
}
