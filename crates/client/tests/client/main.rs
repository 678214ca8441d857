//! The client, against real servers on loopback.

#![cfg(unix)]

mod first_check;
mod progress;
mod replicas;
