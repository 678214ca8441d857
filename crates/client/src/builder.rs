//! The client's settings.

use std::{fmt, time::Duration};

use tonic::{
    metadata::AsciiMetadataValue,
    transport::{Certificate, ClientTlsConfig, Identity},
};

use crate::{
    Client, Error,
    pool::{Pool, Target},
};

/// How to trust the server, and how to prove who is calling. With no authority given, the system's are trusted.
#[derive(Clone, Default)]
pub struct Tls {
    authority: Option<Certificate>,
    identity: Option<Identity>,
    server_name: Option<String>,
}

impl Tls {
    pub fn new() -> Self {
        Self::default()
    }

    /// Trusts the certificate authorities in this PEM text, and no others.
    #[must_use]
    pub fn authority(self, pem: impl AsRef<[u8]>) -> Self {
        Self { authority: Some(Certificate::from_pem(pem)), ..self }
    }

    /// Presents this certificate, for mutual TLS.
    #[must_use]
    pub fn identity(self, certificate_pem: impl AsRef<[u8]>, key_pem: impl AsRef<[u8]>) -> Self {
        Self { identity: Some(Identity::from_pem(certificate_pem, key_pem)), ..self }
    }

    /// The name that the server's certificate must have, where that is not the address's host.
    #[must_use]
    pub fn server_name(self, name: impl Into<String>) -> Self {
        Self { server_name: Some(name.into()), ..self }
    }

    pub(crate) fn config(&self, host: &str) -> ClientTlsConfig {
        let config = ClientTlsConfig::new().domain_name(self.server_name.as_deref().unwrap_or(host));
        let config = match &self.authority {
            Some(authority) => config.ca_certificate(authority.clone()),
            None => config.with_native_roots(),
        };
        self.identity.iter().cloned().fold(config, ClientTlsConfig::identity)
    }
}

impl fmt::Debug for Tls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tls").field("server_name", &self.server_name).finish_non_exhaustive()
    }
}

/// What applies to each call.
#[derive(Clone, Debug)]
pub(crate) struct CallSettings {
    pub authorization: Option<AsciiMetadataValue>,
    pub timeout: Duration,
    pub connect_patience: Duration,
    pub gzip: bool,
}

/// Made by [`Client::builder`].
#[derive(Clone)]
#[must_use]
pub struct Builder {
    addresses: Vec<String>,
    tls: Option<Tls>,
    token: Option<String>,
    calls: CallSettings,
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("addresses", &self.addresses).finish_non_exhaustive()
    }
}

impl Builder {
    pub(crate) fn new() -> Self {
        let (timeout, connect_patience) = (Duration::from_secs(300), Duration::from_secs(30));
        let calls = CallSettings { authorization: None, timeout, connect_patience, gzip: false };
        Self { addresses: Vec::new(), tls: None, token: None, calls }
    }

    /// Adds `HOST:PORT`, `https://HOST:PORT` or `unix:PATH`. Calls are balanced over all that the addresses resolve to.
    pub fn address(mut self, address: impl Into<String>) -> Self {
        self.addresses.push(address.into());
        self
    }

    pub fn tls(self, tls: Tls) -> Self {
        Self { tls: Some(tls), ..self }
    }

    /// Sends this bearer token with each call.
    pub fn token(self, token: impl Into<String>) -> Self {
        Self { token: Some(token.into()), ..self }
    }

    /// The deadline of each call, its retries included. The server is told of it. Default: 5 minutes.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.calls.timeout = timeout;
        self
    }

    /// How long a call keeps retrying while no replica answers at all. Default: 30 seconds.
    pub fn connect_patience(mut self, patience: Duration) -> Self {
        self.calls.connect_patience = patience;
        self
    }

    /// Compresses requests, which pays on slow networks only.
    pub fn gzip(mut self, gzip: bool) -> Self {
        self.calls.gzip = gzip;
        self
    }

    /// Checks the settings. Connections are made when calls need them.
    pub fn build(mut self) -> Result<Client, Error> {
        if self.addresses.is_empty() {
            return Err(Error::Config("no server address was given".into()));
        }
        if let Some(token) = self.token {
            let header = AsciiMetadataValue::try_from(format!("Bearer {token}"));
            let mut header = header.map_err(|_| Error::Config("the token is not printable ASCII".into()))?;
            header.set_sensitive(true);
            self.calls.authorization = Some(header);
        }
        let targets = self.addresses.iter().map(|address| Target::parse(address, self.tls.as_ref()));
        Ok(Client::from_parts(Pool::new(targets.collect::<Result<_, _>>()?), self.calls))
    }
}
