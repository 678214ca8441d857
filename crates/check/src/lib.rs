//! From files to a report, in this process or through a server.
//!
//! Shared by optverify's command and its Python package, and not a stable interface.

mod checker;
mod compare;
mod control;
mod files;
mod ranking;
mod remarks;
mod request;
mod sent;

pub use checker::{Checker, Remote};
pub use control::{Control, describe_progress};
pub use files::{Files, Observer, display_name, is_certificate, is_standard_input, open_certificate, read_token};
pub use remarks::Remarks;
pub use request::Request;
