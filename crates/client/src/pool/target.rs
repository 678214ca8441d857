//! An address as the caller gave it, and the endpoints that it stands for.

use std::{io, net::SocketAddr, time::Duration};

use futures_util::future::BoxFuture;
use http::{Uri, uri::Authority};
use tonic::transport::{ClientTlsConfig, Endpoint};

use crate::{Error, Tls};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A replica that vanishes without closing its connection is found out after about twice this.
const PING_INTERVAL: Duration = Duration::from_secs(10);

/// Looks up `HOST:PORT`.
pub(super) type Resolver = fn(String) -> BoxFuture<'static, io::Result<Vec<SocketAddr>>>;

pub(super) fn system_resolver(name: String) -> BoxFuture<'static, io::Result<Vec<SocketAddr>>> {
    Box::pin(async { Ok(tokio::net::lookup_host(name).await?.collect()) })
}

#[derive(Clone, Debug)]
pub(crate) enum Target {
    Unix(String),
    Host { authority: Authority, tls: Option<Box<ClientTlsConfig>> },
}

impl Target {
    pub fn parse(address: &str, tls: Option<&Tls>) -> Result<Self, Error> {
        let invalid = |reason: &str| Error::Config(format!("server address `{address}`: {reason}"));
        if let Some(path) = address.strip_prefix("unix://").or(address.strip_prefix("unix:")) {
            return if tls.is_some() {
                Err(invalid("TLS is for TCP only"))
            } else {
                Ok(Self::Unix(format!("unix://{path}")))
            };
        }
        let bare = ["https://", "http://", "dns:///"]
            .iter()
            .find_map(|scheme| address.strip_prefix(scheme))
            .unwrap_or(address);
        let authority = bare.trim_end_matches('/').parse::<Authority>().ok();
        let authority = authority.filter(|authority| authority.port().is_some() && !authority.host().is_empty());
        let authority = authority.ok_or_else(|| invalid("expected HOST:PORT or unix:PATH"))?;
        let tls = tls.cloned().or(address.starts_with("https://").then(Tls::new));
        let tls = tls.map(|tls| Box::new(tls.config(authority.host().trim_matches(['[', ']']))));
        let target = Self::Host { authority, tls };
        // Building one endpoint shows whether the certificates are usable.
        target.endpoint(None).map_err(|cause| invalid(&cause))?;
        Ok(target)
    }

    /// Each endpoint with a name that tells it from the others.
    pub(super) async fn resolve(&self, resolver: Resolver) -> Result<Vec<(String, Option<SocketAddr>)>, String> {
        match self {
            Self::Unix(address) => Ok(vec![(address.clone(), None)]),
            Self::Host { authority, .. } => {
                let addresses =
                    resolver(authority.to_string()).await.map_err(|cause| format!("{authority}: {cause}"))?;
                Ok(addresses.into_iter().map(|address| (address.to_string(), Some(address))).collect())
            }
        }
    }

    pub(super) fn endpoint(&self, resolved: Option<SocketAddr>) -> Result<Endpoint, String> {
        let explain = |error: tonic::transport::Error| {
            std::error::Error::source(&error).map_or(error.to_string(), ToString::to_string)
        };
        let endpoint = match self {
            Self::Unix(address) => Endpoint::from_shared(address.clone()).map_err(explain)?,
            Self::Host { authority, tls } => {
                let scheme = if tls.is_some() { "https" } else { "http" };
                let origin: Uri = format!("{scheme}://{authority}").parse().map_err(|_| "not a valid host")?;
                let uri = resolved.map_or(origin.to_string(), |address| format!("{scheme}://{address}"));
                let endpoint = Endpoint::from_shared(uri).map_err(explain)?.origin(origin);
                match tls {
                    Some(tls) => endpoint.tls_config(ClientTlsConfig::clone(tls)).map_err(explain)?,
                    None => endpoint,
                }
            }
        };
        Ok(endpoint
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_INTERVAL))
    }
}
