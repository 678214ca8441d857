//! What the tests of the server, the client and the command share.

#![cfg(unix)]
#![allow(missing_debug_implementations)]

mod admin;
mod raw;
mod requests;
mod server;
mod waiting;

pub use admin::Admin;
pub use raw::{Call, Connection, announced, assert_status, frame, packed};
pub use requests::{endless, inline, item, point, request, slow_request, unit_box};
pub use server::{HOUR, KIB, LocalServer, MIB, SECOND};
pub use waiting::{PATIENCE, eventually};
