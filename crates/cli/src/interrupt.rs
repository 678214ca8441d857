//! Ctrl-C.

use std::io;

use optverify_check::Control;
use signal_hook::{consts::SIGINT, flag};

/// The first Ctrl-C ends proofs with what they have. The second finds the flag set, and ends the process.
pub fn catch_interrupt(control: &Control) -> io::Result<()> {
    flag::register_conditional_default(SIGINT, control.is_interrupted.clone())?;
    flag::register(SIGINT, control.is_interrupted.clone()).map(drop)
}
