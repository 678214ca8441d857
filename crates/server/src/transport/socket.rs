//! The socket as tonic gets it. It differs from the plain one in four ways:
//!
//! - **It is read in portions.** h2 reads for as long as there is data before it hands over one new call, so a burst
//!   would pile up there, outside the budget. After each portion, reading pauses until the calls in it have had their
//!   turn to be admitted or refused.
//! - **Short writes are gathered.** h2 writes as soon as one call has answered. A short write first pauses, so that the
//!   other calls that are ready share its system call.
//! - **A write times out** if the peer takes nothing.
//! - **It can be cut** from outside, which fails whatever waits on it.

use std::{
    io,
    pin::Pin,
    sync::{Arc, atomic::Ordering},
    task::{Context, Poll, ready},
    time::Duration,
};

use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    time::{Sleep, sleep},
};
use tokio_util::sync::{CancellationToken, WaitForCancellationFutureOwned};
use tonic::transport::server::Connected;

use super::{listener::Socket, pause::Pause};
use crate::call::Origin;

/// What every HTTP/2 client sends first.
pub(super) const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
/// Small, since every connection can hold this much of calls that are not yet admitted.
const PORTION_BYTES: usize = 32 << 10;
/// A write of this length is worth its system call.
const BATCH_BYTES: usize = 12 << 10;
/// A call takes a frame to start, and one to be cancelled. A portion's last read may be as large as a frame.
pub(super) const MAX_CALLS_IN_PORTION: usize = (256 << 10) / 18;

pub(super) struct Guarded {
    socket: Box<dyn Socket>,
    origin: Arc<Origin>,
    /// The handshake has read the preface, so h2 is given it again. This is what is left of it.
    preface: &'static [u8],
    /// What is left of the current portion.
    portion: usize,
    read_pause: Arc<Pause>,
    write_pause: Arc<Pause>,
    /// Whether the batch that is being written has had its pause.
    is_gathered: bool,
    write_timeout: Duration,
    /// Runs while a write makes no progress.
    stall_timer: Option<Pin<Box<Sleep>>>,
    cut: Pin<Box<WaitForCancellationFutureOwned>>,
}

impl Guarded {
    pub fn new(socket: Box<dyn Socket>, origin: Arc<Origin>, write_timeout: Duration, cut: CancellationToken) -> Self {
        Self {
            socket,
            origin,
            preface: PREFACE,
            portion: PORTION_BYTES,
            read_pause: Arc::default(),
            write_pause: Arc::default(),
            is_gathered: false,
            write_timeout,
            stall_timer: None,
            cut: Box::pin(cut.cancelled_owned()),
        }
    }

    /// Ready with an error once the connection has been cut. Until then the task is woken if that happens.
    fn poll_cut(&mut self, cx: &mut Context<'_>) -> Poll<io::Error> {
        self.cut.as_mut().poll(cx).map(|()| io::ErrorKind::ConnectionAborted.into())
    }

    /// For a write that has to wait: ready with an error once it has stalled for too long, or has been cut.
    fn poll_stalled(&mut self, cx: &mut Context<'_>) -> Poll<io::Error> {
        let timer = self.stall_timer.get_or_insert_with(|| Box::pin(sleep(self.write_timeout)));
        if timer.as_mut().poll(cx).is_ready() {
            return Poll::Ready(io::ErrorKind::TimedOut.into());
        }
        self.poll_cut(cx)
    }

    /// Applies the write timeout to what the socket has just answered.
    fn with_timeout<T>(&mut self, cx: &mut Context<'_>, progress: Poll<io::Result<T>>) -> Poll<io::Result<T>> {
        if progress.is_pending() {
            return self.poll_stalled(cx).map(Err);
        }
        self.stall_timer = None;
        progress
    }

    /// Ready once there is some of a portion left to read.
    fn poll_portion(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if self.portion == 0 {
            // A peer that always has data never makes a read wait, so a cut is noticed here too.
            if let Poll::Ready(error) = self.poll_cut(cx) {
                return Poll::Ready(Err(error));
            }
            ready!(self.read_pause.poll_over(cx));
            self.portion = PORTION_BYTES;
        }
        Poll::Ready(Ok(()))
    }
}

impl Connected for Guarded {
    type ConnectInfo = Arc<Origin>;

    fn connect_info(&self) -> Arc<Origin> {
        self.origin.clone()
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        self.origin.closing.cancel();
    }
}

impl AsyncRead for Guarded {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        if !self.preface.is_empty() {
            return Pin::new(&mut self.preface).poll_read(cx, buffer);
        }
        ready!(self.poll_portion(cx))?;
        let before = buffer.filled().len();
        let progress = Pin::new(&mut self.socket).poll_read(cx, buffer);
        // A task that has used up its turn is told to wait though there is data.
        let is_drained = progress.is_pending() && tokio::task::coop::has_budget_remaining();
        self.origin.is_drained.store(is_drained, Ordering::Relaxed);
        if progress.is_pending() {
            return self.poll_cut(cx).map(Err);
        }
        self.portion = self.portion.saturating_sub(buffer.filled().len() - before);
        if self.portion == 0 {
            self.read_pause.begin();
        }
        progress
    }
}

/// Not vectored. h2 then sends a response of up to 1 KiB in one write with its trailers, where 256 bytes would take two.
impl AsyncWrite for Guarded {
    fn poll_write(mut self: Pin<&mut Self>, cx: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        if bytes.len() < BATCH_BYTES {
            if !self.is_gathered {
                self.is_gathered = true;
                self.write_pause.begin();
            }
            ready!(self.write_pause.poll_over(cx));
        }
        let progress = Pin::new(&mut self.socket).poll_write(cx, bytes);
        self.with_timeout(cx, progress)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.is_gathered = false;
        match Pin::new(&mut self.socket).poll_flush(cx) {
            Poll::Pending => self.poll_stalled(cx).map(Err),
            // A flush with nothing to write is no progress, so the timer runs on.
            flushed => flushed,
        }
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let progress = Pin::new(&mut self.socket).poll_shutdown(cx);
        self.with_timeout(cx, progress)
    }
}
