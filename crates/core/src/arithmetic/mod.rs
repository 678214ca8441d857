//! Numbers, with no knowledge of models or reports.

pub(crate) mod directed;
pub(crate) mod exact;
pub(crate) mod factor;
pub(crate) mod gap;
pub(crate) mod sweep;
