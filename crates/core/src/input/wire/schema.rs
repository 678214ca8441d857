//! The shape of each message, from the compiled descriptors.

use std::sync::LazyLock;

use optverify_proto::FILE_DESCRIPTOR_SET;
use prost::Message;
use prost_types::{
    DescriptorProto, FileDescriptorSet,
    field_descriptor_proto::{Label, Type},
};

pub(crate) const MATHOPT: &str = ".operations_research.service.v1.mathopt.";

pub(crate) const OPTVERIFY: &str = ".optverify.v1.";

static SCHEMAS: LazyLock<Vec<Schema>> = LazyLock::new(|| {
    let set = FileDescriptorSet::decode(FILE_DESCRIPTOR_SET).expect("the build wrote valid descriptors");
    let mut messages = Vec::new();
    for file in &set.file {
        collect(&format!(".{}", file.package()), &file.message_type, &mut messages);
    }
    messages.iter().map(|(name, message)| Schema::new(name, message, &messages)).collect()
});

fn collect<'a>(scope: &str, declared: &'a [DescriptorProto], all: &mut Vec<(String, &'a DescriptorProto)>) {
    for message in declared {
        let name = format!("{scope}.{}", message.name());
        collect(&name, &message.nested_type, all);
        all.push((name, message));
    }
}

#[derive(Debug)]
pub(crate) struct Schema {
    name: String,
    pub is_map_entry: bool,
    /// By field number.
    fields: Vec<Option<FieldSchema>>,
}

#[derive(Debug)]
pub(crate) struct FieldSchema {
    pub name: String,
    pub repeated: bool,
    kind: Kind<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind<M> {
    Varint,
    Double,
    Text,
    Bytes,
    Message(M),
}

impl Schema {
    fn new(name: &str, message: &DescriptorProto, all: &[(String, &DescriptorProto)]) -> Self {
        let mut fields = Vec::new();
        for field in &message.field {
            let kind = match field.r#type() {
                Type::Double => Kind::Double,
                Type::String => Kind::Text,
                Type::Bytes => Kind::Bytes,
                Type::Int32 | Type::Int64 | Type::Uint32 | Type::Uint64 | Type::Bool | Type::Enum => Kind::Varint,
                Type::Message => {
                    Kind::Message(all.iter().position(|(name, _)| name == field.type_name()).expect("a known type"))
                }
                other => unreachable!("the contract has no field of {other:?}"),
            };
            let number = field.number() as usize;
            fields.resize_with(fields.len().max(number + 1), || None);
            fields[number] =
                Some(FieldSchema { name: field.name().into(), repeated: field.label() == Label::Repeated, kind });
        }
        let is_map_entry = message.options.as_ref().is_some_and(|options| options.map_entry());
        Self { name: name.into(), is_map_entry, fields }
    }

    /// One of the contract's messages.
    pub fn named(package: &str, name: &str) -> &'static Self {
        SCHEMAS
            .iter()
            .find(|schema| schema.name.strip_prefix(package) == Some(name))
            .expect("a message of the contract")
    }

    #[inline]
    pub fn field(&self, number: u32) -> Option<&FieldSchema> {
        self.fields.get(number as usize)?.as_ref()
    }

    /// The type of a field that holds a message.
    pub fn child(&self, number: u32) -> Option<&'static Self> {
        match self.field(number)?.kind() {
            Kind::Message(schema) => Some(schema),
            _ => None,
        }
    }
}

impl FieldSchema {
    #[inline]
    pub fn kind(&self) -> Kind<&'static Schema> {
        match self.kind {
            Kind::Varint => Kind::Varint,
            Kind::Double => Kind::Double,
            Kind::Text => Kind::Text,
            Kind::Bytes => Kind::Bytes,
            Kind::Message(index) => Kind::Message(&SCHEMAS[index]),
        }
    }
}
