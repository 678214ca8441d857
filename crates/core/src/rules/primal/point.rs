//! A point, with what is stated of it.

use optverify_proto::mathopt::PrimalSolutionProto;

use crate::context::is_claimed;
use crate::kinds::Values;

/// A point to check.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point<'a> {
    pub path: &'a str,
    pub values: Values<'a>,
    /// None for a basis's own point, which states and claims nothing.
    pub sent: Option<&'a PrimalSolutionProto>,
}

impl Point<'_> {
    pub fn is_claimed(&self) -> bool {
        self.sent.is_some_and(|sent| is_claimed(sent.feasibility_status()))
    }
}
