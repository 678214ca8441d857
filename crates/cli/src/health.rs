//! `optverify health`, for exec probes.

use std::{net::UdpSocket, time::Duration};

use optverify_client::Client;
use optverify_report::Exit;

use crate::{connect::ConnectArgs, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The server, if --server is not given. In its container, its own OPTVERIFY_LISTEN applies
    #[arg(value_name = "ADDR", env = "OPTVERIFY_LISTEN", default_value = "127.0.0.1:50051")]
    address: String,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut defaults = Client::builder().timeout(Duration::from_secs(2)).connect_patience(Duration::ZERO);
    if args.connect.server.is_empty() {
        // A server that listens on every interface is asked on loopback.
        defaults = match args.address.rsplit_once(':') {
            Some(("0.0.0.0", port)) => defaults.address(format!("127.0.0.1:{port}")),
            Some(("[::]", port)) if UdpSocket::bind("[::1]:0").is_ok() => defaults.address(format!("[::1]:{port}")),
            Some(("[::]", port)) => defaults.address(format!("127.0.0.1:{port}")),
            _ => defaults.address(&args.address),
        };
    }
    let client = args.connect.client(defaults)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let is_serving =
        runtime.block_on(client.is_serving()).map_err(|error| print::print_error(&error.into())) == Ok(true);
    print::print(if is_serving { "SERVING\n" } else { "NOT_SERVING\n" })?;
    Ok(if is_serving { Exit::Success } else { Exit::Rejected })
}
