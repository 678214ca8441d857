//! Sends messages that are serialized already, so that a model is encoded once however often it travels.

use std::marker::PhantomData;

use bytes::{BufMut, Bytes};
use optverify_proto::{
    fields::{
        options::{PROVE, REPAIR},
        verify_request::{CERTIFICATE, EXTENDED_MODEL, OPTIONS},
    },
    wire::{Field, Fields, field_header},
};
use prost::Message;
use tonic::{
    Status,
    codec::{Codec, EncodeBuf, Encoder},
};

/// A serialized message. In protobuf, messages end to end are one merged message.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pieces(pub Vec<Bytes>);

impl Pieces {
    /// The message whose field `number` is this one.
    pub fn into_field(mut self, number: u32) -> Self {
        self.0.insert(0, field_header(number, self.len()).into());
        self
    }

    pub fn and(mut self, more: impl Into<Bytes>) -> Self {
        self.0.push(more.into());
        self
    }

    /// Those of a `VerifyRequest`, but for a model that was wrapped by `into_field`: its header is a piece that does not
    /// parse alone, and the next piece is the model.
    fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        let mut is_payload = false;
        let whole = self.0.iter().filter(move |piece| {
            let is_header = !is_payload && Fields(piece).next().is_some_and(|first| first.is_err());
            !std::mem::replace(&mut is_payload, is_header) && !is_header
        });
        whole.flat_map(|piece| Fields(piece).map_while(Result::ok))
    }

    pub fn asks_for_search(&self) -> bool {
        let mut options = self.fields().filter(|field| field.number == OPTIONS);
        options.any(|options| {
            Fields(options.payload).map_while(Result::ok).any(|field| [PROVE, REPAIR].contains(&field.number))
        })
    }

    pub fn has_proof(&self) -> bool {
        self.asks_for_search() || self.fields().any(|field| field.number == CERTIFICATE)
    }

    /// Whether a request has an `extended_model`, whole or as a header and a piece.
    pub fn has_extended_model(&self) -> bool {
        let key = field_header(EXTENDED_MODEL, 0)[0];
        self.0.first().is_some_and(|first| first.starts_with(&[key]))
            || self.fields().any(|field| field.number == EXTENDED_MODEL)
    }

    fn len(&self) -> usize {
        self.0.iter().map(Bytes::len).sum()
    }
}

impl From<Bytes> for Pieces {
    fn from(bytes: Bytes) -> Self {
        Self(vec![bytes])
    }
}

/// Sends [`Pieces`] and receives `R`.
pub(crate) struct PiecesCodec<R>(pub PhantomData<R>);

impl<R: Message + Default + 'static> Codec for PiecesCodec<R> {
    type Encode = Pieces;
    type Decode = R;
    type Encoder = PiecesEncoder;
    type Decoder = tonic_prost::ProstDecoder<R>;

    fn encoder(&mut self) -> PiecesEncoder {
        PiecesEncoder
    }

    fn decoder(&mut self) -> Self::Decoder {
        tonic_prost::ProstDecoder::new(Default::default())
    }
}

pub(crate) struct PiecesEncoder;

impl Encoder for PiecesEncoder {
    type Item = Pieces;
    type Error = Status;

    fn encode(&mut self, pieces: Pieces, buffer: &mut EncodeBuf<'_>) -> Result<(), Status> {
        buffer.reserve(pieces.len());
        pieces.0.iter().for_each(|piece| buffer.put_slice(piece));
        Ok(())
    }
}
