//! The limits on connections and on their calls.

use optverify_proto::v1::{VerifyResponse, VerifyStreamResponse};
use optverify_testing::*;
use prost::Message;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    time::timeout,
};
use tonic::Code;

async fn is_closed(mut socket: TcpStream) -> bool {
    timeout(PATIENCE, socket.read_to_end(&mut Vec::new())).await.is_ok()
}

#[tokio::test]
async fn connections_beyond_the_limit_are_closed() {
    let server = LocalServer::with(|config| {
        config.limits.max_connections = 2;
        config.limits.stall_timeout = HOUR;
    });
    let held = [Connection::open(&server.address).await, Connection::open(&server.address).await];
    assert!(is_closed(TcpStream::connect(&server.address).await.unwrap()).await);
    assert_eq!(server.metric("refused_connections_total"), 1);
    assert!(held[0].verify(&inline(1)).await.is_ok());
    drop(held);
    assert!(server.client().verify(&inline(1)).await.is_ok());
}

#[tokio::test]
async fn silent_and_idle_peers_are_cut_off() {
    let server = LocalServer::with(|config| {
        config.limits.stall_timeout = SECOND;
        config.limits.idle_timeout = SECOND;
    });
    for sent in [&b""[..], b"PRI * HT", b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0"] {
        let mut socket = TcpStream::connect(&server.address).await.unwrap();
        socket.write_all(sent).await.unwrap();
        assert!(is_closed(socket).await);
    }
    let mut quiet = Connection::open(&server.address).await.start("VerifyStream", &[]);
    assert_status(quiet.next::<VerifyStreamResponse>().await, Code::Unavailable, &["--idle-timeout"]);
}

#[tokio::test]
async fn calls_beyond_the_stream_limit_wait_their_turn() {
    let server = LocalServer::with(|config| {
        config.limits.max_streams = 2;
        config.limits.stall_timeout = HOUR;
    });
    let connection = Connection::open(&server.address).await;
    connection.verify(&inline(1)).await.unwrap();
    let calls = [(); 3].map(|()| connection.start("Verify", &[]));
    calls.iter().for_each(|call| call.send(announced(10 << 20)));
    server.until("memory_reserved_bytes", |bytes| bytes >= 60 << 20).await;
    // Another connection's call comes and goes, and the third has still not been let in.
    server.client().verify(&inline(1)).await.unwrap();
    assert!(server.metric("memory_reserved_bytes") < 90 << 20);
    drop(calls);
    assert!(connection.verify(&inline(1)).await.is_ok());
}

#[tokio::test]
async fn an_old_connection_is_closed_without_losing_a_call() {
    let server = LocalServer::with(|config| config.limits.max_connection_age = Some(SECOND));
    let connection = Connection::open(&server.address).await;
    let mut call = connection.start("Verify", &[]);
    call.send(frame(false, &inline(1).encode_to_vec()));
    let start = std::time::Instant::now();
    while connection.verify(&inline(1)).await.is_ok() {
        assert!(start.elapsed() < PATIENCE, "the connection still takes calls");
        tokio::time::sleep(std::time::Duration::from_millis(50)).await;
    }
    call.close();
    assert!(call.next::<VerifyResponse>().await.unwrap().is_some());
    server.until("connections", |count| count == 0).await;
}
