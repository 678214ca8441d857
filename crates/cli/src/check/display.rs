//! Shows a proof's progress on a terminal, and lets Ctrl-C end it with what it has.

use std::{fmt::Write, io, time::Duration};

use indicatif::{ProgressBar, ProgressState, ProgressStyle};
use optverify_check::{Control, describe_progress};
use optverify_core::text::Escaped;

use crate::interrupt::catch_interrupt;

/// The line goes when this is dropped.
pub struct Display(ProgressBar);

impl Display {
    /// `time_limit` is that of a search.
    pub fn start(control: &Control, time_limit: Option<Duration>) -> io::Result<Self> {
        catch_interrupt(control)?;
        let watched = control.clone();
        let standing = move |_: &ProgressState, line: &mut dyn Write| {
            let standing = watched.progress().map_or("proving".into(), |progress| describe_progress(&progress));
            let _ = write!(line, "{}", Escaped(&standing));
        };
        let style = ProgressStyle::with_template("{spinner} {elapsed}{msg} {standing}").expect("a valid template");
        let limit = time_limit.map_or(String::new(), |limit| format!(" of {}", humantime::format_duration(limit)));
        let bar = ProgressBar::new_spinner().with_style(style.with_key("standing", standing)).with_message(limit);
        bar.enable_steady_tick(Duration::from_millis(200));
        Ok(Self(bar))
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
