//! A real server on loopback, with a runtime of its own, which ends with its test.

use std::{ops::Deref, thread, time::Duration};

use optverify_client::Client;
use optverify_server::{Config, Listen, Server};
use tokio::{runtime::Runtime, sync::watch};

use crate::{Admin, PATIENCE};

pub const KIB: u64 = 1 << 10;
pub const MIB: u64 = 1 << 20;
pub const SECOND: Duration = Duration::from_secs(1);
pub const HOUR: Duration = Duration::from_secs(3600);

/// Dropping it cuts its connections, as if it were killed.
pub struct LocalServer {
    pub address: String,
    admin: Admin,
    runtime: Option<Runtime>,
    is_stopping: watch::Sender<bool>,
    has_ended: watch::Receiver<bool>,
}

/// A runtime cannot be waited for on a thread of the test's own runtime.
fn on_another_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| scope.spawn(work).join().unwrap())
}

impl LocalServer {
    pub fn start() -> Self {
        Self::with(|_| ())
    }

    pub fn at(address: &str) -> Self {
        Self::with(|config| config.listen = address.parse().unwrap())
    }

    pub fn with(configure: impl FnOnce(&mut Config)) -> Self {
        let mut config = Config::default();
        config.listen = Listen::Tcp("127.0.0.1:0".into());
        config.admin_listen = Some(config.listen.clone());
        configure(&mut config);
        let runtime = Runtime::new().unwrap();
        let server = on_another_thread(|| runtime.block_on(Server::bind(config))).unwrap();
        let address = server.address().to_string();
        let admin = Admin(server.admin_address().unwrap().to_string());
        let (is_stopping, mut stopping) = watch::channel(false);
        let (ended, has_ended) = watch::channel(false);
        runtime.spawn(async move {
            server.run(async { drop(stopping.changed().await) }).await;
            ended.send_replace(true);
        });
        Self { address, admin, runtime: Some(runtime), is_stopping, has_ended }
    }

    pub fn client(&self) -> Client {
        Client::builder().address(&self.address).timeout(PATIENCE).build().unwrap()
    }

    /// Starts a graceful shutdown.
    pub fn terminate(&self) {
        self.is_stopping.send_replace(true);
    }

    pub async fn ended(&self) {
        crate::eventually("the server ends", || *self.has_ended.borrow()).await;
    }
}

impl Deref for LocalServer {
    type Target = Admin;

    fn deref(&self) -> &Admin {
        &self.admin
    }
}

impl Drop for LocalServer {
    fn drop(&mut self) {
        let runtime = self.runtime.take().unwrap();
        on_another_thread(|| runtime.shutdown_timeout(PATIENCE));
    }
}
