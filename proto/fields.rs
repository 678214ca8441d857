//! The numbers of the fields that are read or written without prost. A test holds them against the descriptors.
//!
//! Shared by optverify's own crates, and not part of the stable interface.

macro_rules! numbers {
    ($($module:ident = $message:literal { $($field:ident = $number:literal),* })*) => {
        $(pub mod $module {
            $(pub const $field: u32 = $number;)*
        })*

        #[cfg(test)]
        const ALL: &[(&str, &str, u32)] = &[$($(($message, stringify!($field), $module::$field),)*)*];
    };
}

numbers! {
    verify_request = "VerifyRequest" {
        MODEL = 1, MODEL_ID = 2, SOLUTION = 3, RESULT = 4, PRIMAL_RAY = 5, DUAL_RAY = 6, OPTIONS = 7, CACHE_MODEL = 8,
        WITNESSES = 9, CERTIFICATE = 10, EXTENDED_MODEL = 12, RIVALS = 16
    }
    options = "Options" { PROVE = 4, REPAIR = 6 }
    prove_request = "ProveRequest" { REQUEST = 1 }
    register_request = "RegisterModelRequest" { MODEL = 1, EXTENDED_MODEL = 12 }
    extended_model = "ExtendedModel" { MODEL = 1, ORIGINS = 2 }
    stream_request = "VerifyStreamRequest" { TAG = 1, REQUEST = 2 }
    model = "ModelProto" {
        NAME = 1, VARIABLES = 2, OBJECTIVE = 3, LINEAR_CONSTRAINTS = 4, LINEAR_CONSTRAINT_MATRIX = 5,
        QUADRATIC_CONSTRAINTS = 6, SOS1_CONSTRAINTS = 7, SOS2_CONSTRAINTS = 8, INDICATOR_CONSTRAINTS = 9,
        AUXILIARY_OBJECTIVES = 10, SECOND_ORDER_CONE_CONSTRAINTS = 11
    }
    objective = "ObjectiveProto" { MAXIMIZE = 1 }
    variables = "VariablesProto" { IDS = 1, LOWER_BOUNDS = 2, UPPER_BOUNDS = 3, INTEGERS = 4, NAMES = 5 }
    rows = "LinearConstraintsProto" { IDS = 1, LOWER_BOUNDS = 2, UPPER_BOUNDS = 3, NAMES = 4 }
    matrix = "SparseDoubleMatrixProto" { ROW_IDS = 1, COLUMN_IDS = 2, COEFFICIENTS = 3 }
    solution = "SolutionProto" { PRIMAL_SOLUTION = 1, DUAL_SOLUTION = 2 }
    map_entry = "QuadraticConstraintsEntry" { KEY = 1, VALUE = 2 }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    #[test]
    fn each_number_is_that_of_the_descriptors() {
        let set = prost_types::FileDescriptorSet::decode(crate::FILE_DESCRIPTOR_SET).unwrap();
        let top = || set.file.iter().flat_map(|file| &file.message_type);
        for &(message, name, number) in super::ALL {
            let mut all = top().chain(top().flat_map(|message| &message.nested_type));
            let fields = &all.find(|found| found.name() == message).unwrap().field;
            let field = fields.iter().find(|field| field.name().eq_ignore_ascii_case(name));
            assert_eq!(field.map(|field| field.number() as u32), Some(number), "{message}.{name}");
        }
    }
}
