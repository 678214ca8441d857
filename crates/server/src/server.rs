//! Starts, accepts connections, and shuts down.

use std::{
    fmt,
    net::IpAddr,
    pin::pin,
    sync::{Arc, atomic::Ordering},
    time::{Duration, SystemTime},
};

use bytesize::ByteSize;
use tokio::{
    task::JoinSet,
    time::{sleep, timeout},
};
use tokio_util::task::AbortOnDropHandle;
use tonic::service::Routes;
use tonic_health::{ServingStatus, server::HealthReporter};

use crate::{
    Config, Listen, Service, StartError, Tls, admin,
    reload::{self, Reloaded},
    rpc::{add_auxiliary, proof_service, set_health, verifier_service},
    state::State,
    transport::{Connections, Listener, tls},
};

/// After the last call, the time that connections get to close before health watches and the like are cut.
const CLOSING_GRACE: Duration = Duration::from_millis(500);

/// A server whose ports are bound.
pub struct Server {
    listener: Listener,
    admin: Option<Listener>,
    pub(crate) service: Service,
    routes: Routes,
    tls: Option<Arc<Reloaded<tls::Acceptor>>>,
    health: HealthReporter,
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("address", &self.address()).finish_non_exhaustive()
    }
}

impl Server {
    /// Checks every setting, and then binds the ports.
    pub async fn bind(config: Config) -> Result<Self, StartError> {
        let service = Service::start(&config)?;
        let tls = config.tls.clone().map(|files| {
            let Tls { certificate, key, client_ca } = files.clone();
            let paths = [certificate, key].into_iter().chain(client_ca).collect();
            Reloaded::new("TLS", paths, Box::new(move |_| tls::acceptor(&files)))
        });
        let tls = tls.transpose()?;
        let state = &service.stack.state;
        if let Some(tls) = &tls {
            tokio::spawn(reload::follow(Arc::downgrade(tls), state.metrics.stale_secrets.clone(), watch_expiry(state)));
        }
        let (routes, health) =
            add_auxiliary(Routes::new(verifier_service(state)).add_service(proof_service(state))).await;

        let listener = Listener::bind(&config.listen).await?;
        let admin = match &config.admin_listen {
            Some(address) => Some(Listener::bind(address).await?),
            None => None,
        };
        if let Some(warning) = exposure(&config, listener.local_ip()) {
            tracing::warn!("{warning}");
        }
        Ok(Self { listener, admin, service, routes: routes.prepare(), tls, health })
    }

    /// With the port that the system chose, if port 0 was asked for.
    pub fn address(&self) -> Listen {
        self.listener.address()
    }

    /// Where the probes and metrics are served, if they are.
    pub fn admin_address(&self) -> Option<Listen> {
        self.admin.as_ref().map(Listener::address)
    }

    /// Serves until `shutdown` ends. Then reports itself not ready, and finishes the calls in flight within the
    /// shutdown timeout.
    pub async fn run(self, shutdown: impl Future<Output = ()>) {
        let state = self.service.stack.state.clone();
        let service = self.service.stack.around(self.routes.clone());
        let connections = Connections { state: state.clone(), tls: self.tls.clone() };
        tracing::info!(
            address = %self.address(),
            admin_address = self.admin_address().map(tracing::field::display),
            tls = self.tls.is_some(),
            memory_budget = %ByteSize(state.memory.budget.total),
            model_cache = %ByteSize(state.memory.cache.capacity),
            "listening"
        );
        let _admin = self.admin.map(|admin| AbortOnDropHandle::new(tokio::spawn(admin::serve(admin, state.clone()))));
        let mut stop_accepting = pin!(async {
            shutdown.await;
            tracing::info!("shutting down");
            state.is_ready.store(false, Ordering::Relaxed);
            set_health(&self.health, ServingStatus::NotServing).await;
            sleep(state.limits.shutdown_delay).await;
        });

        let mut open = JoinSet::new();
        loop {
            tokio::select! {
                biased;
                () = &mut stop_accepting => break,
                Some(_) = open.join_next() => {}
                (socket, peer) = self.listener.accept() => {
                    if open.len() < state.limits.max_connections as usize {
                        open.spawn(connections.clone().serve(socket, peer, service.clone()));
                    } else {
                        state.metrics.refused_connections.inc();
                        tracing::debug!(%peer, "refused a connection beyond --max-connections");
                    }
                }
            }
            state.metrics.connections.set(open.len() as i64);
        }
        drop(self.listener);
        drain(&state, open).await;
    }
}

/// Keeps the metric of the certificate's expiry, and warns once of each certificate that has expired.
fn watch_expiry(state: &State) -> impl FnMut(&tls::Acceptor) + use<> {
    let metric = state.metrics.certificate_expiry.clone();
    let mut warned = None;
    move |acceptor| {
        let Some(expiry) = acceptor.expiry else { return };
        metric.set(expiry.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs() as i64);
        if expiry < SystemTime::now() && warned.replace(expiry) != Some(expiry) {
            tracing::warn!("the certificate of --tls-cert has expired, so clients will refuse it");
        }
    }
}

/// What is unsafe about listening on this address, which a Unix socket does not have.
fn exposure(config: &Config, address: Option<IpAddr>) -> Option<&'static str> {
    address.filter(|address| !address.to_canonical().is_loopback())?;
    let has_client_certificates = config.tls.as_ref().is_some_and(|tls| tls.client_ca.is_some());
    if config.token_file.is_none() && !has_client_certificates {
        return Some("listening beyond loopback with no authentication: set --token-file or --tls-client-ca");
    }
    config.tls.is_none().then_some("tokens cross the network in plain text: set --tls-cert and --tls-key")
}

/// Dropping `open` cuts the connections that remain, which cancels their checks.
async fn drain(state: &State, mut open: JoinSet<()>) {
    state.drain();
    let calls_ended = async {
        // A call may still arrive on a connection that has not yet heard of the shutdown.
        loop {
            state.calls.wait().await;
            sleep(CLOSING_GRACE).await;
            if state.calls.is_empty() {
                break;
            }
        }
    };
    let ended = async {
        tokio::select! {
            () = async { while open.join_next().await.is_some() {} } => {}
            () = calls_ended => {}
        }
    };
    if timeout(state.limits.shutdown_timeout, ended).await.is_err() {
        tracing::warn!(calls = state.calls.len(), "the --shutdown-timeout passed: cutting the calls in flight");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unguarded_address_beyond_loopback_is_warned_of() {
        let (everywhere, open) = (Some(IpAddr::from([0; 4])), Config::default());
        assert_eq!([Some(IpAddr::from([127, 0, 0, 1])), None].map(|address| exposure(&open, address)), [None; 2]);
        let encrypted = Config { tls: Some(Tls::new("cert".into(), "key".into())), ..Config::default() };
        assert!(
            [&open, &encrypted]
                .iter()
                .all(|config| exposure(config, everywhere).unwrap().contains("no authentication"))
        );
        let token_file = Some("tokens".into());
        assert!(
            exposure(&Config { token_file: token_file.clone(), ..open }, everywhere).unwrap().contains("plain text")
        );
        assert_eq!(exposure(&Config { token_file, ..encrypted }, everywhere), None);
    }
}
