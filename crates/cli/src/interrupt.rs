//! Ctrl-C, and the request to terminate.

use std::{ffi::c_int, io};

use optverify_check::Control;
use signal_hook::{
    consts::{SIGINT, SIGTERM},
    flag,
};

/// The first signal ends proofs with what they have. The second finds the flag set, and ends the process.
fn catch(signal: c_int, control: &Control) -> io::Result<()> {
    flag::register_conditional_default(signal, control.is_interrupted.clone())?;
    flag::register(signal, control.is_interrupted.clone()).map(drop)
}

pub fn catch_interrupt(control: &Control) -> io::Result<()> {
    catch(SIGINT, control)
}

/// As [`catch_interrupt`], and also for SIGTERM, with which CI services end a job.
pub fn catch_termination(control: &Control) -> io::Result<()> {
    catch(SIGINT, control).and(catch(SIGTERM, control))
}
