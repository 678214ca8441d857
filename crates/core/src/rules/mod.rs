//! The rules that judge an answer's numbers: one module for each part of it, and one for its claims.

mod basis;
mod causes;
pub(crate) mod claims;
mod cleaning;
mod convexity;
pub(crate) mod dual;
pub(crate) mod primal;
pub(crate) mod ray;
pub(crate) mod solution;
