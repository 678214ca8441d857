//! The socket as tonic gets it: read in portions, written in batches that time out, and cut on demand.
//!
//! h2 reads for as long as there is data before it hands over one new call. A burst would pile up there, outside the
//! budget. So reading pauses after each portion, until the calls in it have had their turn to be admitted or refused.
//! Likewise h2 writes as soon as one call has answered, so a short write pauses, and the other ready calls join it.

use std::{
    io,
    pin::{Pin, pin},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Context, Poll, Wake, Waker, ready},
    time::Duration,
};

use futures_util::task::AtomicWaker;
use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    time::{Sleep, sleep},
};
use tokio_util::sync::{CancellationToken, WaitForCancellationFutureOwned};
use tonic::transport::server::Connected;

use super::listener::Socket;
use crate::call::Origin;

/// What every HTTP/2 client sends first.
pub(super) const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
/// Small, since every connection can hold this much of calls that are not yet admitted.
const PORTION_BYTES: usize = 32 << 10;
/// A write of this length is worth its system call.
const BATCH_BYTES: usize = 12 << 10;
/// A call takes a frame to start, and one to be cancelled. A portion's last read may be as large as a frame.
pub(super) const MAX_CALLS_IN_PORTION: usize = (256 << 10) / 18;

/// It ends once the runtime has run the tasks that were ready, however often the socket is polled before.
#[derive(Default)]
struct Pause {
    is_on: AtomicBool,
    task: AtomicWaker,
}

impl Pause {
    fn begin(self: &Arc<Self>) {
        self.is_on.store(true, Ordering::SeqCst);
        let _ = pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(&Waker::from(self.clone())));
    }

    fn poll_over(&self, cx: &Context<'_>) -> Poll<()> {
        self.task.register(cx.waker());
        if self.is_on.load(Ordering::SeqCst) { Poll::Pending } else { Poll::Ready(()) }
    }
}

impl Wake for Pause {
    fn wake(self: Arc<Self>) {
        self.is_on.store(false, Ordering::SeqCst);
        self.task.wake();
    }
}

pub(super) struct Guarded {
    socket: Box<dyn Socket>,
    origin: Arc<Origin>,
    /// What is left to tell again of the preface, which the handshake has read.
    preface: &'static [u8],
    /// What is left of the current portion.
    portion: usize,
    read_pause: Arc<Pause>,
    write_pause: Arc<Pause>,
    /// Whether the batch that is being written has had its pause.
    is_gathered: bool,
    write_timeout: Duration,
    stalled: Option<Pin<Box<Sleep>>>,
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
            stalled: None,
            cut: Box::pin(cut.cancelled_owned()),
        }
    }

    /// What a wait for the socket becomes: an error if the connection has been cut.
    fn waiting<T>(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<T>> {
        self.cut.as_mut().poll(cx).map(|()| Err(io::ErrorKind::ConnectionAborted.into()))
    }

    fn timed<T>(&mut self, cx: &mut Context<'_>, progress: Poll<io::Result<T>>) -> Poll<io::Result<T>> {
        if progress.is_ready() {
            self.stalled = None;
            return progress;
        }
        match self.stalled.get_or_insert_with(|| Box::pin(sleep(self.write_timeout))).as_mut().poll(cx) {
            Poll::Ready(()) => Poll::Ready(Err(io::ErrorKind::TimedOut.into())),
            Poll::Pending => self.waiting(cx),
        }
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
        if self.portion == 0 {
            if self.waiting::<()>(cx).is_ready() {
                return self.waiting(cx);
            }
            ready!(self.read_pause.poll_over(cx));
            self.portion = PORTION_BYTES;
        }
        let (before, progress) = (buffer.filled().len(), Pin::new(&mut self.socket).poll_read(cx, buffer));
        // A task that has used up its turn is told to wait though there is data.
        let is_drained = progress.is_pending() && tokio::task::coop::has_budget_remaining();
        self.origin.is_drained.store(is_drained, Ordering::Relaxed);
        if progress.is_pending() {
            return self.waiting(cx);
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
            if !std::mem::replace(&mut self.is_gathered, true) {
                self.write_pause.begin();
            }
            ready!(self.write_pause.poll_over(cx));
        }
        let progress = Pin::new(&mut self.socket).poll_write(cx, bytes);
        self.timed(cx, progress)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.is_gathered = false;
        match Pin::new(&mut self.socket).poll_flush(cx) {
            Poll::Pending => self.timed(cx, Poll::Pending),
            flushed => flushed,
        }
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let progress = Pin::new(&mut self.socket).poll_shutdown(cx);
        self.timed(cx, progress)
    }
}
