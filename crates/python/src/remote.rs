//! A client of servers.

use std::path::PathBuf;

use anyhow::Context;
use optverify_check::read_token;
use optverify_client::{Builder, Client, Tls};
use pyo3::prelude::*;

use crate::{settings::seconds, work};

#[derive(FromPyObject)]
struct Connection {
    addresses: Vec<String>,
    tls: bool,
    authority: Option<Vec<u8>>,
    identity: Option<(Vec<u8>, Vec<u8>)>,
    server_name: Option<String>,
    token: Option<String>,
    token_file: Option<PathBuf>,
    timeout: Option<f64>,
    connect_patience: Option<f64>,
    gzip: bool,
}

impl Connection {
    fn into_client(self) -> anyhow::Result<Client> {
        let mut builder = self.addresses.into_iter().fold(Client::builder(), Builder::address).gzip(self.gzip);
        let from_file = self.token_file.map(|path| read_token(&path).context("token_file")).transpose()?;
        if let Some(token) = self.token.or(from_file) {
            builder = builder.token(token);
        }
        if let Some(timeout) = self.timeout {
            builder = builder.timeout(seconds("timeout", timeout)?);
        }
        if let Some(patience) = self.connect_patience {
            builder = builder.connect_patience(seconds("connect_patience", patience)?);
        }
        let mut tls = self.authority.into_iter().fold(Tls::new(), Tls::authority);
        if let Some(name) = self.server_name {
            tls = tls.server_name(name);
        }
        if let Some((certificate, key)) = self.identity {
            tls = tls.identity(certificate, key);
        }
        Ok(if self.tls { builder.tls(tls) } else { builder }.build()?)
    }
}

#[pyclass(frozen, module = "optverify._native")]
pub(crate) struct Remote(pub optverify_check::Remote);

#[pymethods]
impl Remote {
    #[new]
    fn new(py: Python<'_>, connection: Connection) -> PyResult<Self> {
        work::run(py, move |_| Ok(Self(optverify_check::Remote::new(connection.into_client()?)?)))
    }
}
