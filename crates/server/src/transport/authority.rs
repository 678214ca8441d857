//! Lets other gRPC libraries in through a Unix socket.
//!
//! Python's, Java's and grpcurl send the socket's path as `:authority`. That is no valid host, so h2 resets each of
//! their calls, and has no setting against it. This filter stands before h2 and makes the header `localhost`.
//! HPACK is stateful, so every header block is decoded here, and written again as plain literals.

use std::io;

use bytes::{BufMut, Bytes, BytesMut};
use futures_util::stream;
use loona_hpack::{Decoder, encoder::encode_integer};
use tokio::io::{AsyncRead, AsyncReadExt, BufReader};
use tokio_util::io::StreamReader;

use super::listener::Socket;
use crate::call::{MAX_METADATA_BYTES, OVERSIZE_HEADER};

const PREFACE_BYTES: usize = 24;
/// A larger header block ends the connection.
const MAX_BLOCK_BYTES: usize = 1 << 20;
/// What is written again fits one frame of the smallest size, which holds a call's metadata at its limit too.
const MAX_LITERAL_BYTES: usize = MAX_METADATA_BYTES - OVERSIZE_HEADER.len() - 3;
const TABLE_BYTES: usize = 4096;
const CHUNK_BYTES: usize = 64 << 10;

const HEADERS: u8 = 1;
const CONTINUATION: u8 = 9;
const END_STREAM: u8 = 0x1;
const END_HEADERS: u8 = 0x4;
const PADDED: u8 = 0x8;
const PRIORITY: u8 = 0x20;
const PRIORITY_BYTES: usize = 5;

pub(crate) fn with_valid_authority(socket: Box<dyn Socket>) -> Box<dyn Socket> {
    let (incoming, outgoing) = tokio::io::split(socket);
    let mut decoder = Decoder::new();
    decoder.set_max_allowed_table_size(TABLE_BYTES);
    let filter = Filter { incoming: BufReader::new(incoming), decoder, untouched: PREFACE_BYTES };
    let chunks = stream::try_unfold(filter, async |mut filter| match filter.next().await {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        chunk => chunk.map(|chunk| Some((chunk, filter))),
    });
    Box::new(tokio::io::join(StreamReader::new(Box::pin(futures_util::StreamExt::fuse(chunks))), outgoing))
}

fn invalid(reason: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}

/// Three bytes of length, the type, the flags, and four of stream id.
#[derive(Clone, Copy)]
struct FrameHeader([u8; 9]);

impl FrameHeader {
    fn length(self) -> usize {
        u32::from_be_bytes([0, self.0[0], self.0[1], self.0[2]]) as usize
    }

    fn has(self, flag: u8) -> bool {
        self.0[4] & flag != 0
    }
}

struct Filter<R> {
    incoming: R,
    decoder: Decoder<'static>,
    /// Bytes to pass on before the next frame starts.
    untouched: usize,
}

impl<R: AsyncRead + Unpin> Filter<R> {
    async fn next(&mut self) -> io::Result<Bytes> {
        if self.untouched > 0 {
            let mut chunk = BytesMut::with_capacity(self.untouched.min(CHUNK_BYTES)).limit(self.untouched);
            let count = self.incoming.read_buf(&mut chunk).await?;
            self.untouched -= count;
            return if count == 0 { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(chunk.into_inner().freeze()) };
        }
        let header = self.frame_header().await?;
        if header.0[3] != HEADERS {
            self.untouched = header.length();
            return Ok(Bytes::copy_from_slice(&header.0));
        }
        let block = self.block(header).await?;
        let block = self.rewritten(&block)?;
        let flags = header.0[4] & END_STREAM | END_HEADERS;
        Ok([&(block.len() as u32).to_be_bytes()[1..], &[HEADERS, flags], &header.0[5..], &block].concat().into())
    }

    async fn frame_header(&mut self) -> io::Result<FrameHeader> {
        let mut header = [0; 9];
        self.incoming.read_exact(&mut header).await.map(|_| FrameHeader(header))
    }

    async fn append(&mut self, frame: FrameHeader, block: &mut Vec<u8>) -> io::Result<()> {
        let start = block.len();
        if start + frame.length() > MAX_BLOCK_BYTES {
            return Err(invalid("the headers are too large"));
        }
        block.resize(start + frame.length(), 0);
        self.incoming.read_exact(&mut block[start..]).await.map(drop)
    }

    /// The header block that this frame starts, with no padding or priority.
    async fn block(&mut self, first: FrameHeader) -> io::Result<Vec<u8>> {
        let mut payload = Vec::new();
        self.append(first, &mut payload).await?;
        let padding = payload.first().filter(|_| first.has(PADDED)).map_or(0, |&length| usize::from(length));
        let start = usize::from(first.has(PADDED)) + if first.has(PRIORITY) { PRIORITY_BYTES } else { 0 };
        let mut block =
            payload.get(start..payload.len().saturating_sub(padding)).ok_or(invalid("a frame is too short"))?.to_vec();
        let mut last = first;
        while !last.has(END_HEADERS) {
            last = self.frame_header().await?;
            if last.0[3] != CONTINUATION
                || last.0[5..] != first.0[5..]
                || (last.length() == 0 && !last.has(END_HEADERS))
            {
                return Err(invalid("a header block is interrupted"));
            }
            self.append(last, &mut block).await?;
        }
        Ok(block)
    }

    /// Headers that do not fit are replaced by a mark, so that their call alone is refused.
    fn rewritten(&mut self, block: &[u8]) -> io::Result<Vec<u8>> {
        let literal = |name: &[u8], value: &[u8]| {
            [&[0], &encode_integer(name.len(), 7)[..], name, &encode_integer(value.len(), 7), value].concat()
        };
        let mut literals = Vec::new();
        let mut is_oversize = false;
        let decoded = self.decoder.decode_with_cb(block, |name, value| {
            if !is_oversize {
                let next = literal(&name, if &*name == b":authority" { b"localhost" } else { &value });
                is_oversize = literals.len() + next.len() > MAX_LITERAL_BYTES;
                literals.extend(if is_oversize { literal(OVERSIZE_HEADER.as_bytes(), b"") } else { next });
            }
        });
        decoded.map(|()| literals).map_err(|_| invalid("the headers are invalid"))
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncWriteExt;

    use super::*;

    fn frame(kind: u8, flags: u8, payload: &[u8]) -> Vec<u8> {
        [&[0, 0, payload.len() as u8, kind, flags, 0, 0, 0, 1], payload].concat()
    }

    async fn filtered(frames: &[Vec<u8>]) -> io::Result<Vec<u8>> {
        let (mut client, server) = tokio::io::duplex(1 << 16);
        client.write_all(&[vec![b'P'; PREFACE_BYTES], frames.concat()].concat()).await?;
        drop(client);
        let mut output = Vec::new();
        with_valid_authority(Box::new(server)).read_to_end(&mut output).await?;
        Ok(output.split_off(PREFACE_BYTES))
    }

    #[tokio::test]
    async fn rewrites_the_authority_however_it_is_framed_and_passes_all_else() {
        // `:authority` is entry 1 of the static table. This adds it to the dynamic one, as entry 62.
        let (stored, recalled, data) = (b"\x41\x07/a.sock", [0x80 | 62], frame(0, END_STREAM, b"\x01\x02"));
        let padded = [&[2][..], &[0; PRIORITY_BYTES], &stored[..4], &[0; 2]].concat();
        let sent = [
            frame(HEADERS, PADDED | PRIORITY, &padded),
            frame(CONTINUATION, END_HEADERS, &stored[4..]),
            data.clone(),
            frame(HEADERS, END_HEADERS | END_STREAM, &recalled),
        ];
        let valid = |flags| frame(HEADERS, END_HEADERS | flags, b"\0\x0a:authority\x09localhost");
        assert_eq!(filtered(&sent).await.unwrap(), [valid(0), data.clone(), valid(END_STREAM)].concat());

        for broken in [[frame(HEADERS, 0, stored), data], [frame(HEADERS, END_HEADERS, &recalled), Vec::new()]] {
            assert_eq!(filtered(&broken).await.unwrap_err().kind(), io::ErrorKind::InvalidData);
        }
    }
}
