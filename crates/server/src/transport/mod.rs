//! From a listening socket to the connections that tonic serves.

mod authority;
mod connection;
mod listener;
mod pause;
mod socket;
pub(crate) mod tls;

pub(crate) use connection::Connections;
pub(crate) use listener::Listener;
