//! The server, over real sockets on loopback. What needs a process of its own is tested with the command.

#![cfg(unix)]

mod connections;
mod memory_budget;
mod model_cache;
mod mounted;
mod proofs;
mod protocol;
mod request_limits;
mod streams;
mod timeouts;
