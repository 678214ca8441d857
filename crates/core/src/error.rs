//! What stops a check from producing a report. A wrong answer is never among these.

/// A request that cannot be checked: not protobuf, with no model or no answer, or with an invalid option.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {}", self.0.0, self.0.1)]
pub struct RequestError(Box<(String, String)>);

impl RequestError {
    pub(crate) fn new(field: impl Into<String>, reason: impl Into<String>) -> Self {
        Self(Box::new((field.into(), reason.into())))
    }

    /// The same error, seen from the message that holds the faulty one as its field `parent`.
    #[cold]
    pub(crate) fn inside(self, parent: &str) -> Self {
        let (field, reason) = *self.0;
        Self::new(if field.is_empty() { parent.into() } else { format!("{parent}.{field}") }, reason)
    }

    /// The path in the request, such as `options.tolerances.gap`.
    pub fn field(&self) -> &str {
        &self.0.0
    }

    /// What is wrong with the field.
    pub fn reason(&self) -> &str {
        &self.0.1
    }
}

/// The [`Supervisor`](crate::Supervisor) stopped the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the check was cancelled")]
#[non_exhaustive]
pub struct Cancelled;
