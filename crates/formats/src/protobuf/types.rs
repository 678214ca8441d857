//! The messages that a file can hold.

use std::sync::LazyLock;

use optverify_proto::FILE_DESCRIPTOR_SET;
use prost_reflect::{DescriptorPool, FieldDescriptor, MessageDescriptor};

static POOL: LazyLock<DescriptorPool> =
    LazyLock::new(|| DescriptorPool::decode(FILE_DESCRIPTOR_SET).expect("the build wrote valid descriptors"));

/// Fields that a local OR-Tools solve adds to a result and its statistics. They are dropped with no warning.
const SOLVER_EXTRAS: [&str; 5] = ["gscip_output", "osqp_output", "pdlp_output", "best_primal_bound", "best_dual_bound"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MessageType {
    Request,
    Model,
    Solution,
    Result,
    PrimalRay,
    DualRay,
    PrimalSolution,
    DualSolution,
}

impl MessageType {
    pub const ALL: [Self; 8] = [
        Self::Request,
        Self::Model,
        Self::Solution,
        Self::Result,
        Self::PrimalRay,
        Self::DualRay,
        Self::PrimalSolution,
        Self::DualSolution,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Request => "VerifyRequest",
            Self::Model => "ModelProto",
            Self::Solution => "SolutionProto",
            Self::Result => "SolveResultProto",
            Self::PrimalRay => "PrimalRayProto",
            Self::DualRay => "DualRayProto",
            Self::PrimalSolution => "PrimalSolutionProto",
            Self::DualSolution => "DualSolutionProto",
        }
    }

    /// Whether it is a part of a `SolutionProto`.
    pub fn is_part(self) -> bool {
        matches!(self, Self::PrimalSolution | Self::DualSolution)
    }

    pub fn descriptor(self) -> MessageDescriptor {
        let package = if self == Self::Request { "optverify.v1" } else { "operations_research.service.v1.mathopt" };
        descriptor(&format!("{package}.{}", self.name()))
    }
}

pub(super) fn descriptor(full_name: &str) -> MessageDescriptor {
    POOL.get_message_by_name(full_name).expect("a message of the contract")
}

/// By either of its names.
pub(super) fn field(message: &MessageDescriptor, name: &str) -> Option<FieldDescriptor> {
    message.get_field_by_name(name).or_else(|| message.get_field_by_json_name(name))
}

pub(crate) fn is_top_level_field(name: &str) -> bool {
    is_solver_extra(name)
        || MessageType::ALL.iter().any(|message_type| field(&message_type.descriptor(), name).is_some())
}

pub(super) fn is_solver_extra(name: &str) -> bool {
    SOLVER_EXTRAS.iter().any(|extra| extra.replace('_', "").eq_ignore_ascii_case(&name.replace('_', "")))
}

/// An unknown field in a model could be a new kind of constraint, and one in the options a stricter check.
pub(super) fn is_strict(message: &MessageDescriptor) -> bool {
    matches!(message.name(), "ModelProto" | "Options")
}
