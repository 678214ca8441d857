//! A pause that lasts until the runtime has run the other tasks that are ready.
//!
//! `tokio::task::yield_now` alone would not do, since it ends at the next poll, and h2 polls its socket several times
//! in one turn. So we yield with a waker of our own, and the pause ends when the runtime calls that waker.

use std::{
    pin::pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    task::{Context, Poll, Wake, Waker},
};

use futures_util::task::AtomicWaker;

#[derive(Default)]
pub(super) struct Pause {
    is_on: AtomicBool,
    /// The task that waits for the pause to end.
    task: AtomicWaker,
}

impl Pause {
    pub fn begin(self: &Arc<Self>) {
        self.is_on.store(true, Ordering::SeqCst);
        // The first poll of a yield hands the waker to the runtime, and is always pending.
        let waker = Waker::from(self.clone());
        let _pending = pin!(tokio::task::yield_now()).poll(&mut Context::from_waker(&waker));
    }

    /// Ready if no pause is on.
    pub fn poll_over(&self, cx: &Context<'_>) -> Poll<()> {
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
