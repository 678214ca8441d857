//! From a caller's bytes to a model and a submission that are well formed. No number is judged here.

pub(crate) mod form;
pub(crate) mod load;
pub(crate) mod proof_request;
pub(crate) mod repair_request;
pub(crate) mod request;
pub(crate) mod submission;
pub(crate) mod wire;
