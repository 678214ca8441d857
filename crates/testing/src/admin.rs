//! A server's probes and metrics.

use std::{
    io::{Read, Write},
    net::TcpStream,
};

use crate::eventually;

/// The address of the admin port.
pub struct Admin(pub String);

impl Admin {
    /// The whole HTTP response.
    pub fn get(&self, path: &str) -> String {
        let mut socket = TcpStream::connect(&self.0).unwrap();
        let mut response = String::new();
        socket.write_all(format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n").as_bytes()).unwrap();
        socket.read_to_string(&mut response).unwrap();
        response
    }

    /// The sum of the series that start like this.
    pub fn metric(&self, start: &str) -> u64 {
        let metrics = self.get("/metrics");
        let series =
            metrics.lines().filter(|line| line.strip_prefix("optverify_").is_some_and(|line| line.starts_with(start)));
        series.map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap()).sum()
    }

    pub async fn until(&self, metric: &str, holds: impl Fn(u64) -> bool) {
        eventually(metric, || holds(self.metric(metric))).await;
    }
}
