//! Exit codes.

use optverify_proto::v1::{Report, Verdict};

/// In order from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success,
    Inconclusive,
    Rejected,
    Invalid,
}

impl Exit {
    pub fn of(outcome: &anyhow::Result<Report>) -> Self {
        outcome.as_ref().map_or(Self::Invalid, |report| report.verdict().into())
    }
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Accepted => Self::Success,
            Verdict::Inconclusive => Self::Inconclusive,
            Verdict::Rejected => Self::Rejected,
            _ => Self::Invalid,
        }
    }
}

impl From<Exit> for u8 {
    fn from(exit: Exit) -> Self {
        match exit {
            Exit::Success => 0,
            Exit::Rejected => 1,
            Exit::Invalid => 2,
            Exit::Inconclusive => 3,
        }
    }
}
