//! TLS, mutual TLS, tokens and Unix sockets, each accepted and refused.

use std::fs;

use optverify_client::{Client, Tls};
use optverify_proto::v1::{VerifyResponse, VerifyStreamResponse};
use prost::Message;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tempfile::TempDir;

use crate::support::*;

const FILES: [&str; 2] = ["examples/workshop.mps", "examples/workshop-optimal.json"];

/// Holds `ca.pem` with `server` and `client` certificates from it, and likewise `other-ca.pem` and so on.
struct Secrets(TempDir);

impl Secrets {
    fn new() -> Self {
        let secrets = Self(tempfile::tempdir().unwrap());
        for prefix in ["", "other-"] {
            let mut authority = CertificateParams::new([]).unwrap();
            authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
            let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
            secrets.write(&format!("{prefix}ca.pem"), &authority.pem());
            for name in ["server", "client", "expired", "nameless"] {
                let (key, names) = (KeyPair::generate().unwrap(), [format!("{name}.test"), "127.0.0.1".into()]);
                let mut params = CertificateParams::new(names).unwrap();
                params.distinguished_name.push(DnType::CommonName, format!("{prefix}{name}"));
                match name {
                    "expired" => params.not_after = rcgen::date_time_ymd(2000, 1, 1),
                    "nameless" => params.distinguished_name = rcgen::DistinguishedName::new(),
                    _ => {}
                }
                let certificate = params.signed_by(&key, &authority).unwrap();
                secrets.write(&format!("{prefix}{name}.pem"), &certificate.pem());
                secrets.write(&format!("{prefix}{name}.key"), &key.serialize_pem());
            }
        }
        secrets
    }

    fn write(&self, name: &str, content: &str) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    /// The words of `flags`, in which `@` stands for this folder.
    fn flags(&self, flags: &str) -> Vec<String> {
        flags.split_whitespace().map(|word| word.replace('@', &format!("{}/", self.0.path().display()))).collect()
    }

    fn server(&self, flags: &str) -> Server {
        Server::start(&self.flags(flags).iter().map(String::as_str).collect::<Vec<_>>())
    }

    fn run(&self, arguments: &[&str], flags: &str) -> Run {
        run(&[arguments, &self.flags(flags).iter().map(String::as_str).collect::<Vec<_>>()].concat())
    }

    fn check(&self, server: &Server, flags: &str) -> Run {
        self.run(&["check", FILES[0], FILES[1], "--server", &server.address, "--connect-patience", "0"], flags)
    }
}

#[track_caller]
fn assert_refused(run: Run, cause: &str) {
    assert!(run.code == 2 && run.stdout.is_empty() && run.stderr.contains(cause), "{run:?}");
}

#[test]
fn tls() {
    let secrets = Secrets::new();
    let server = secrets.server("--tls-cert @server.pem --tls-key @server.key");
    assert_eq!(secrets.check(&server, "--tls-ca @ca.pem").code, 0);
    assert_eq!(secrets.check(&server, "--tls-ca @ca.pem --tls-server-name server.test --gzip").code, 0);
    assert_eq!(secrets.run(&["health", &server.address], "--tls-ca @ca.pem").code, 0);
    assert_refused(secrets.check(&server, "--tls-ca @other-ca.pem"), "TLS failed");
    assert_refused(secrets.check(&server, "--tls-ca @ca.pem --tls-server-name other.test"), "not valid for name");
    assert_refused(secrets.check(&server, ""), "unavailable");
}

#[test]
fn mutual_tls() {
    let secrets = Secrets::new();
    let server = secrets.server("--tls-cert @server.pem --tls-key @server.key --tls-client-ca @ca.pem");
    assert_eq!(secrets.check(&server, "--tls-ca @ca.pem --tls-cert @client.pem --tls-key @client.key").code, 0);
    assert_refused(secrets.check(&server, "--tls-ca @ca.pem"), "error");
    assert_refused(
        secrets.check(&server, "--tls-ca @ca.pem --tls-cert @other-client.pem --tls-key @other-client.key"),
        "error",
    );
    assert_eq!(server.metric("requests_total"), 1);
}

#[tokio::test]
async fn tokens() {
    let secrets = Secrets::new();
    secrets.write("tokens", "# rotated monthly\nfirst-secret\r\n\nsecond-secret\n");
    secrets.write("second", "second-secret\n");
    secrets.write("prefix", "second-secre\n");
    let server = secrets.server("--token-file @tokens --log-level debug");
    assert_eq!(secrets.check(&server, "--token-file @tokens").code, 0);
    assert_eq!(
        secrets.run(&["check", FILES[0], FILES[1], FILES[1], "--server", &server.address], "--token-file @second").code,
        0
    );
    assert_refused(secrets.check(&server, "--token-file @prefix"), "bearer token");
    assert_refused(secrets.check(&server, ""), "bearer token");
    let reflection = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo";
    for method in ["RegisterModel", "VerifyStream", reflection] {
        let refused = Connection::open(&server.address)
            .await
            .call::<()>(method, &[("authorization", "Bearer ")], Vec::new())
            .await;
        assert_eq!(refused.unwrap_err().code(), tonic::Code::Unauthenticated);
    }
    assert_eq!(run(&["health", "--server", &server.address]).code, 0);
    eventually("the refusals are logged", || server.log().matches("UNAUTHENTICATED").count() == 5).await;
    assert!(!server.log().contains("secre") && !server.log().contains("workshop"));
}

#[tokio::test]
async fn secrets_follow_their_files_and_a_bad_file_changes_nothing() {
    let secrets = Secrets::new();
    let read = |name: &str| fs::read_to_string(secrets.0.path().join(name)).unwrap();
    let mount = |prefix: &str| {
        ["server.pem", "server.key", "ca.pem"]
            .map(|name| secrets.write(&format!("live-{name}"), &read(&format!("{prefix}{name}"))))
    };
    mount("");
    for (name, tokens) in [("old", "abc"), ("new", "new"), ("tokens", "abc\nkept")] {
        secrets.write(name, tokens);
    }
    let server = secrets.server(
        "--tls-cert @live-server.pem --tls-key @live-server.key --tls-client-ca @live-ca.pem --token-file @tokens",
    );
    let code = |prefix: &str, token: &str| {
        let tls = format!("--tls-ca @{prefix}ca.pem --tls-cert @{prefix}client.pem --tls-key @{prefix}client.key");
        secrets.check(&server, &format!("{tls} --token-file @{token}")).code
    };
    let tls = Tls::new().authority(read("ca.pem")).identity(read("client.pem"), read("client.key"));
    let connected = Client::builder().address(&server.address).tls(tls).token("kept").build().unwrap();
    connected.verify(&inline(1)).await.unwrap();

    secrets.write("live-server.key", "half written");
    secrets.write("tokens", "");
    server.until("stale_secrets", |count| count == 2).await;
    assert_eq!(code("", "old"), 0);
    // The digest is the start of the SHA-256 of `abc`.
    let lines = [r#""subject":"CN=client","token":"ba7816bf8f01""#, "cannot reload", "--tls-key", "holds no token"];
    eventually("all is logged", || lines.iter().all(|line| server.log().contains(line))).await;

    mount("other-");
    secrets.write("tokens", "new\nkept");
    server.until("stale_secrets", |count| count == 0).await;
    eventually("the new secrets apply", || code("other-", "new") == 0).await;
    assert_eq!([code("other-", "old"), code("", "new")], [2, 2]);
    connected.verify(&inline(1)).await.unwrap();
}

#[test]
fn bad_settings_stop_the_start_and_name_their_flag() {
    let secrets = Secrets::new();
    secrets.write("empty", "# none\n");
    let cases = [
        ("--token-file @empty", "--token-file"),
        ("--tls-cert @empty --tls-key @server.key", "--tls-cert"),
        ("--tls-cert @server.pem --tls-key @client.key", "--tls-key"),
        ("--tls-client-ca @ca.pem", "--tls-cert"),
        ("--memory-budget 1GiB --model-cache-bytes 2GiB", "--model-cache-bytes"),
        ("--max-request-bytes lots", "--max-request-bytes"),
        ("--max-streams 0", "--max-streams"),
    ];
    for (flags, cause) in cases {
        assert_refused(secrets.run(&["serve", "--listen", "127.0.0.1:0"], flags), cause);
    }
}

#[tokio::test]
async fn a_unix_socket_replaces_a_stale_one_and_nothing_else() {
    let secrets = Secrets::new();
    let address = &secrets.flags("unix:@optverify.sock")[0];
    drop(Server::start_at(address, &[]));
    let mut server = Server::start_at(address, &[]);
    assert_eq!(secrets.check(&server, "").code, 0);
    assert_refused(run(&["serve", "--listen", address]), "cannot listen");
    assert_refused(secrets.run(&["serve"], "--listen unix:@ca.pem"), "cannot listen");
    assert!(command().arg("health").env("OPTVERIFY_LISTEN", address).output().unwrap().status.success());
    server.terminate();
    assert_eq!(server.exit_code().await, Some(0));
    assert!(!secrets.0.path().join("optverify.sock").exists());
    assert_eq!(run(&["health", address]).code, 1);
}

#[tokio::test]
async fn a_comment_is_no_part_of_a_token_a_half_written_one_is_not_taken_and_a_withdrawn_one_ends_its_stream() {
    let secrets = Secrets::new();
    secrets.write("tokens", "first # team a\nsec#ond\n");
    let server = secrets.server("--token-file @tokens");
    assert_eq!(secrets.check(&server, "--token-file @tokens").code, 0);
    let connection = Connection::open(&server.address).await;
    let is_valid = async |token: &str| {
        let (header, body) = (format!("Bearer {token}"), frame(false, &inline(1).encode_to_vec()));
        connection.call::<VerifyResponse>("Verify", &[("authorization", &header)], body).await.is_ok()
    };
    assert!(is_valid("first").await && is_valid("sec#ond").await && !is_valid("first # team a").await);
    let mut stream = connection.start("VerifyStream", &[("authorization", "Bearer first")]);
    stream.send(item(inline(1)));
    assert!(stream.next::<VerifyStreamResponse>().await.unwrap().is_some());

    secrets.write("tokens", "sec#ond\nthi");
    server.until("stale_secrets", |count| count == 1).await;
    assert!(!is_valid("thi").await && is_valid("first").await);
    secrets.write("tokens", "sec#ond\nthird\n");
    assert_status(stream.next::<VerifyStreamResponse>().await, tonic::Code::Unauthenticated, &["withdrawn"]);
    assert!(is_valid("third").await);

    // A file that is put in place whole needs no last newline.
    secrets.write("next", "fourth");
    fs::rename(secrets.0.path().join("next"), secrets.0.path().join("tokens")).unwrap();
    eventually("it is reloaded", || server.log().matches("\"reloaded").count() == 2).await;
    assert!(is_valid("fourth").await);
}

#[tokio::test]
async fn an_expired_certificate_is_flagged_and_its_failed_handshakes_are_counted() {
    let secrets = Secrets::new();
    let server = secrets.server("--tls-cert @expired.pem --tls-key @expired.key");
    assert_refused(secrets.check(&server, "--tls-ca @ca.pem"), "expired");
    server.until("failed_handshakes_total", |count| count > 0).await;
    assert_eq!(server.metric("tls_certificate_expiry_timestamp_seconds"), 946_684_800);
    eventually("it is logged", || server.log().contains("has expired")).await;
}

#[tokio::test]
async fn a_client_with_no_subject_is_logged_by_its_alternative_name() {
    let secrets = Secrets::new();
    let server = secrets.server("--tls-cert @server.pem --tls-key @server.key --tls-client-ca @ca.pem");
    assert_eq!(secrets.check(&server, "--tls-ca @ca.pem --tls-cert @nameless.pem --tls-key @nameless.key").code, 0);
    eventually("it is logged", || server.log().contains(r#""subject":"DNS:nameless.test""#)).await;
}
