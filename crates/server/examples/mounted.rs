//! optverify's services in a tonic server of your own, beside your services and behind your layers.
//!
//! `cargo run -p optverify-server --example mounted -- 127.0.0.1:50051`

use std::error::Error;

use optverify_server::{Config, Service};
use tokio::net::TcpListener;
use tonic::{
    Request, Status,
    service::{InterceptorLayer, Routes},
    transport::{Server, server::TcpIncoming},
};

/// A layer of your own. It sees each call before optverify's layers do.
fn require_team(request: Request<()>) -> Result<Request<()>, Status> {
    match request.metadata().get("team") {
        Some(_) => Ok(request),
        None => Err(Status::permission_denied("say which team pays for this call")),
    }
}

pub async fn serve(
    listener: TcpListener,
    shutdown: impl Future<Output = ()>,
) -> Result<(), Box<dyn Error + Send + Sync>> {
    let mut config = Config::default();
    config.limits.memory_budget = Some(256 << 20);
    let optverify = Service::new(&config)?;
    // Any service of your own goes here.
    let (_, health) = tonic_health::server::health_reporter();
    let routes = optverify.add_to(Routes::new(health));
    let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
    let draining = async {
        shutdown.await;
        optverify.drain();
    };
    let mut server = Server::builder().layer(InterceptorLayer::new(require_team));
    Ok(server.add_routes(routes).serve_with_incoming_shutdown(incoming, draining).await?)
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let listener = TcpListener::bind(std::env::args().nth(1).unwrap_or("127.0.0.1:50051".into())).await?;
    println!("listening on {}", listener.local_addr()?);
    serve(listener, async { drop(tokio::signal::ctrl_c().await) }).await
}
