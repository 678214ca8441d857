//! How the names of variables and rows show that a reader or an adapter added them. No name in MPS or LP format does so.
//!
//! Shared by optverify's own crates, and not part of the stable interface.

/// Ends the name of the binary that lets a semi-continuous variable leave zero.
pub const SWITCH_SUFFIX: &str = " (is not zero)";
/// Ends the name of the binary that picks an argument of a general constraint. The rest is the name of that argument's row.
pub const CHOICE_SUFFIX: &str = " (gives the value)";
/// Ends the name of the binary that picks the side on which a row fails.
pub const CONDITION_SUFFIX: &str = " (is so)";
pub const SUFFIXES: [&str; 3] = [SWITCH_SUFFIX, CHOICE_SUFFIX, CONDITION_SUFFIX];

/// Stands in the name of anything that a Python adapter adds, before any index.
pub const ADAPTER_MARK: &str = " (helper)";
