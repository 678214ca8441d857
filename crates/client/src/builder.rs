//! The client's settings.

use std::{fmt, time::Duration};

use tonic::metadata::AsciiMetadataValue;

use crate::{
    Client, Error, Tls,
    client::CallSettings,
    pool::{Pool, Target},
};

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

impl Client {
    /// A client of one address with the default settings.
    pub fn new(address: impl Into<String>) -> Result<Self, Error> {
        Self::builder().address(address).build()
    }

    /// For a client with several addresses, TLS, a token or other time limits.
    pub fn builder() -> Builder {
        Builder::new()
    }
}

impl Builder {
    fn new() -> Self {
        let timeout = Duration::from_secs(300);
        let connect_patience = Duration::from_secs(30);
        let calls = CallSettings { authorization: None, timeout, connect_patience, gzip: false, watcher: None };
        Self { addresses: Vec::new(), tls: None, token: None, calls }
    }

    /// Adds `HOST:PORT`, `https://HOST:PORT` or `unix:PATH`. Calls are balanced over all that the addresses resolve to.
    pub fn address(mut self, address: impl Into<String>) -> Self {
        self.addresses.push(address.into());
        self
    }

    /// Connects with TLS.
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
