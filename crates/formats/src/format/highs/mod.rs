//! HiGHS's solution and basis files. Its signs and its rows' statuses follow MathOpt's conventions.

mod javascript;
mod pretty;
mod raw;

pub(crate) use javascript::{read as read_javascript, recognizes as is_javascript};
pub(crate) use pretty::{read as read_pretty, recognizes as is_pretty};
pub(crate) use raw::{read as read_raw, recognizes as is_raw};
