//! A gRPC client that sends whatever bytes it is given, at the pace that it is given them, and never retries.

use std::{convert::Infallible, io::Write};

use bytes::{Buf, Bytes, BytesMut};
use futures_util::{FutureExt, StreamExt, future::BoxFuture, stream};
use http_body_util::{BodyExt, StreamBody, combinators::UnsyncBoxBody};
use hyper::{
    body::{Frame, Incoming},
    client::conn::http2,
};
use hyper_util::rt::{TokioExecutor, TokioIo};
use prost::Message;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    sync::mpsc,
    time::timeout,
};
use tonic::{Code, Status};

use crate::PATIENCE;

/// The prefix of a message of this length, and nothing of the message.
pub fn announced(length: u32) -> Vec<u8> {
    [&[0][..], &length.to_be_bytes()].concat()
}

pub fn frame(is_compressed: bool, message: &[u8]) -> Vec<u8> {
    [&[u8::from(is_compressed)][..], &(message.len() as u32).to_be_bytes(), message].concat()
}

#[track_caller]
pub fn assert_status<T: std::fmt::Debug>(outcome: Result<T, Status>, code: Code, words: &[&str]) -> Status {
    let status = outcome.unwrap_err();
    assert!(status.code() == code && words.iter().all(|word| status.message().contains(word)), "{status:?}");
    status
}

pub fn packed(encoding: &str, bytes: &[u8]) -> Vec<u8> {
    if encoding == "zstd" {
        return frame(true, &zstd::encode_all(bytes, 1).unwrap());
    }
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    frame(true, &encoder.finish().unwrap())
}

#[derive(Clone)]
pub struct Connection(http2::SendRequest<UnsyncBoxBody<Bytes, Infallible>>);

impl Connection {
    pub async fn open(address: &str) -> Self {
        Self::with_window(address, 64 << 10).await
    }

    /// `window` is how much of each response the server may send unread.
    pub async fn with_window(address: &str, window: u32) -> Self {
        if let Some(path) = address.strip_prefix("unix:") {
            return Self::over(tokio::net::UnixStream::connect(path).await.unwrap(), window).await;
        }
        let socket = tokio::net::TcpStream::connect(address).await.unwrap();
        socket.set_nodelay(true).unwrap();
        Self::over(socket, window).await
    }

    async fn over(socket: impl AsyncRead + AsyncWrite + Send + Unpin + 'static, window: u32) -> Self {
        let handshake = http2::Builder::new(TokioExecutor::new())
            .initial_stream_window_size(window)
            .handshake(TokioIo::new(socket));
        let (sender, connection) = handshake.await.unwrap();
        tokio::spawn(connection);
        Self(sender)
    }

    /// A method of the verifier, or else a whole path.
    pub fn start(&self, method: &str, headers: &[(&str, &str)]) -> Call {
        let (sender, mut chunks) = mpsc::unbounded_channel();
        let body = StreamBody::new(stream::poll_fn(move |cx| chunks.poll_recv(cx)).map(|chunk| Ok(Frame::data(chunk))));
        let path =
            if method.starts_with('/') { method.into() } else { format!("/optverify.v1.VerifierService/{method}") };
        let request = http::Request::post(format!("http://localhost{path}")).header("content-type", "application/grpc");
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let pending = self.0.clone().send_request(request.body(body.boxed_unsync()).unwrap()).boxed();
        Call { sender: Some(sender), pending: Some(pending), body: None, received: BytesMut::new() }
    }

    pub async fn call<R: Message + Default>(
        &self,
        method: &str,
        headers: &[(&str, &str)],
        body: Vec<u8>,
    ) -> Result<R, Status> {
        let mut call = self.start(method, headers);
        call.send(body);
        call.close();
        Ok(call.next().await?.unwrap())
    }

    pub async fn verify(&self, request: &impl Message) -> Result<optverify_proto::v1::VerifyResponse, Status> {
        self.call("Verify", &[], frame(false, &request.encode_to_vec())).await
    }
}

/// Dropping it cancels the call.
pub struct Call {
    sender: Option<mpsc::UnboundedSender<Bytes>>,
    pending: Option<BoxFuture<'static, hyper::Result<http::Response<Incoming>>>>,
    body: Option<Incoming>,
    received: BytesMut,
}

impl Call {
    pub fn send(&self, bytes: Vec<u8>) {
        let _ = self.sender.as_ref().unwrap().send(bytes.into());
    }

    pub fn close(&mut self) {
        self.sender = None;
    }

    /// None after a good end.
    pub async fn next<R: Message + Default>(&mut self) -> Result<Option<R>, Status> {
        timeout(PATIENCE, self.receive()).await.expect("the server never answered")
    }

    async fn receive<R: Message + Default>(&mut self) -> Result<Option<R>, Status> {
        let broken = |error: hyper::Error| Status::unknown(error.to_string());
        if let Some(pending) = self.pending.take() {
            let (head, body) = pending.await.map_err(broken)?.into_parts();
            Status::from_header_map(&head.headers).map_or(Ok(()), Err)?;
            self.body = Some(body);
        }
        loop {
            let length = self.received.get(1..5).map(|mut length| length.get_u32() as usize);
            if let Some(length) = length.filter(|length| self.received.len() >= 5 + length) {
                return Ok(Some(R::decode(&self.received.split_to(5 + length)[5..]).unwrap()));
            }
            match self.body.as_mut().unwrap().frame().await.unwrap().map_err(broken)?.into_data() {
                Ok(data) => self.received.extend(data),
                Err(trailers) => {
                    let status = Status::from_header_map(trailers.trailers_ref().unwrap()).unwrap();
                    return if status.code() == Code::Ok { Ok(None) } else { Err(status) };
                }
            }
        }
    }
}
