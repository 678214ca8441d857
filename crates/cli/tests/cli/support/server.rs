//! A server process on loopback, which ends with its test.

use std::{
    io::{BufRead, BufReader},
    ops::Deref,
    process::{Child, Command, Stdio},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
    },
};

use optverify_client::Client;
use serde_json::Value;

use super::{Admin, PATIENCE, command, eventually, signal};

pub struct Server {
    child: Child,
    pub address: String,
    admin: Admin,
    log: Arc<Mutex<String>>,
    /// While this is set, nobody reads the log.
    pub is_log_stuck: Arc<AtomicBool>,
}

impl Server {
    pub fn start(flags: &[&str]) -> Self {
        Self::start_at("127.0.0.1:0", flags)
    }

    pub fn start_at(address: &str, flags: &[&str]) -> Self {
        Self::spawn(command().args(["serve", "--listen", address]).args(flags))
    }

    pub fn spawn(serve: &mut Command) -> Self {
        let mut child = serve.args(["--admin-listen", "127.0.0.1:0"]).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let mut server = Self {
            child,
            address: String::new(),
            admin: Admin(String::new()),
            log: Arc::default(),
            is_log_stuck: Arc::default(),
        };
        let log = server.log.clone();
        let keep = move |line: &String| *log.lock().unwrap() += &format!("{line}\n");
        let listening = lines.by_ref().inspect(&keep).find(|line| line.contains(r#""message":"listening""#));
        let listening: Value = listening.unwrap_or_else(|| panic!("no start: {}", server.log())).parse().unwrap();
        [server.address, server.admin.0] =
            ["address", "admin_address"].map(|key| listening[key].as_str().unwrap().to_owned());
        let is_stuck = Arc::downgrade(&server.is_log_stuck);
        std::thread::spawn(move || {
            for line in lines {
                keep(&line);
                while is_stuck.upgrade().is_some_and(|is_stuck| is_stuck.load(Ordering::Relaxed)) {
                    std::thread::sleep(std::time::Duration::from_millis(10));
                }
            }
        });
        server
    }

    pub fn client(&self) -> Client {
        Client::builder().address(&self.address).timeout(PATIENCE).build().unwrap()
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// A figure of the process's status in `/proc`, such as `Threads`.
    #[cfg(target_os = "linux")]
    pub fn status(&self, name: &str) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let value = status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap();
        value.split_whitespace().next().unwrap().parse().unwrap()
    }

    pub fn terminate(&self) {
        self.signal("TERM");
    }

    pub fn signal(&self, name: &str) {
        signal(&self.child, name);
    }

    pub async fn exit_code(&mut self) -> Option<i32> {
        eventually("the server exits", || self.child.try_wait().unwrap().is_some()).await;
        self.child.wait().unwrap().code()
    }
}

impl Deref for Server {
    type Target = Admin;

    fn deref(&self) -> &Admin {
        &self.admin
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
