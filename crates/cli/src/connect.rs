//! The flags that reach a server.

use std::{
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Context;
use optverify_check::{Remote, read_token};
use optverify_client::{Builder, Client, Tls};

use crate::options::duration;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reaching a server")]
pub struct ConnectArgs {
    /// HOST:PORT or unix:PATH. Repeat it, or give a name with several addresses, to balance over replicas
    #[arg(long, value_name = "ADDR", value_delimiter = ',')]
    pub server: Vec<String>,
    /// Use TLS, trusting the system's certificate authorities
    #[arg(long)]
    tls: bool,
    /// Use TLS, trusting only the authorities in this PEM file
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// Present this PEM certificate, for mutual TLS
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The PEM key of --tls-cert
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// The name that the server's certificate must have [default: the address's host]
    #[arg(long, value_name = "NAME")]
    tls_server_name: Option<String>,
    /// Send the first token in this file as a bearer token
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// The deadline of each call, its retries included [default: 5m, and 2s for health]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    timeout: Option<Duration>,
    /// How long to keep retrying while no server answers [default: 3s, and 0s for health]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    connect_patience: Option<Duration>,
    /// Compress requests
    #[arg(long)]
    gzip: bool,
}

fn read(flag: &str, path: &Path) -> anyhow::Result<String> {
    fs::read_to_string(path).with_context(|| format!("{flag}: cannot read {}", path.display()))
}

impl ConnectArgs {
    /// None for a check in this process.
    pub fn remote(&self, defaults: Builder) -> anyhow::Result<Option<Remote>> {
        if !self.server.is_empty() {
            return Ok(Some(Remote::new(self.client(defaults)?)?));
        }
        if self.has_settings() {
            crate::print::warn("the flags for reaching a server have no effect without --server");
        }
        Ok(None)
    }

    /// The certificates, the key and the token that will be read.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.tls_ca, &self.tls_cert, &self.tls_key, &self.token_file].into_iter().flatten()
    }

    /// Whether any flag but `--server` is given.
    fn has_settings(&self) -> bool {
        self.paths().next().is_some()
            || self.tls
            || self.gzip
            || self.tls_server_name.is_some()
            || self.timeout.or(self.connect_patience).is_some()
    }

    /// `defaults` holds what applies where a flag is not given.
    pub fn client(&self, defaults: Builder) -> anyhow::Result<Client> {
        let mut builder = self.server.iter().fold(defaults, Builder::address).gzip(self.gzip);
        builder = self.timeout.into_iter().fold(builder, Builder::timeout);
        builder = self.connect_patience.into_iter().fold(builder, Builder::connect_patience);
        builder = self.tls()?.into_iter().fold(builder, Builder::tls);
        if let Some(path) = &self.token_file {
            builder = builder.token(read_token(path).context("--token-file")?);
        }
        Ok(builder.build()?)
    }

    fn tls(&self) -> anyhow::Result<Option<Tls>> {
        let mut tls = self.tls_server_name.iter().fold(Tls::new(), Tls::server_name);
        if let Some(path) = &self.tls_ca {
            tls = tls.authority(read("--tls-ca", path)?);
        }
        if let (Some(certificate), Some(key)) = (&self.tls_cert, &self.tls_key) {
            tls = tls.identity(read("--tls-cert", certificate)?, read("--tls-key", key)?);
        }
        Ok((self.tls || self.tls_ca.is_some() || self.tls_cert.is_some() || self.tls_server_name.is_some())
            .then_some(tls))
    }
}
