//! TLS and mutual TLS from PEM files.

use std::{fmt::Display, net::IpAddr, path::Path, sync::Arc, time::SystemTime};

use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        RootCertStore, ServerConfig, ServerConnection,
        crypto::ring,
        pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
        server::WebPkiClientVerifier,
    },
};
use x509_cert::{
    Certificate,
    der::Decode,
    ext::pkix::{SubjectAltName, name::GeneralName},
};

use crate::{StartError, Tls};

pub(crate) struct Acceptor {
    pub inner: TlsAcceptor,
    /// The earliest of the chain's.
    pub expiry: Option<SystemTime>,
}

fn fault<E: Display>(flag: &'static str, path: &Path) -> impl Fn(E) -> StartError {
    move |cause| StartError::setting(flag, format!("{}: {cause}", path.display()))
}

fn certificates(flag: &'static str, path: &Path) -> Result<Vec<CertificateDer<'static>>, StartError> {
    let all: Vec<_> = CertificateDer::pem_file_iter(path).and_then(Iterator::collect).map_err(fault(flag, path))?;
    if all.is_empty() { Err(fault(flag, path)("holds no PEM certificate")) } else { Ok(all) }
}

pub(crate) fn acceptor(tls: &Tls) -> Result<Acceptor, StartError> {
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds with no more than a C compiler")]
    let provider = Arc::new(ring::default_provider());
    let chain = certificates("--tls-cert", &tls.certificate)?;
    let parsed = chain.iter().filter_map(|certificate| Certificate::from_der(certificate).ok());
    let expiry =
        parsed.map(|one| SystemTime::UNIX_EPOCH + one.tbs_certificate().validity().not_after.to_unix_duration()).min();
    let key = PrivateKeyDer::from_pem_file(&tls.key).map_err(fault("--tls-key", &tls.key))?;
    let verifier = match &tls.client_ca {
        None => WebPkiClientVerifier::no_client_auth(),
        Some(path) => {
            let flag = "--tls-client-ca";
            let mut roots = RootCertStore::empty();
            for authority in certificates(flag, path)? {
                roots.add(authority).map_err(fault(flag, path))?;
            }
            WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone())
                .build()
                .map_err(fault(flag, path))?
        }
    };
    let mut config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_client_cert_verifier(verifier).with_single_cert(chain, key))
        .map_err(fault("--tls-key", &tls.key))?;
    config.alpn_protocols = vec![b"h2".to_vec()];
    Ok(Acceptor { inner: Arc::new(config).into(), expiry })
}

/// That of the client's certificate, in the form of RFC 4514. With none, its first alternative name.
pub(super) fn subject(connection: &ServerConnection) -> Option<String> {
    let certificate = Certificate::from_der(connection.peer_certificates()?.first()?).ok()?;
    let subject = certificate.tbs_certificate().subject().to_string();
    if !subject.is_empty() {
        return Some(subject);
    }
    let (_, SubjectAltName(names)) = certificate.tbs_certificate().get_extension().ok()??;
    names.iter().find_map(|name| match name {
        GeneralName::UniformResourceIdentifier(text) => Some(format!("URI:{text}")),
        GeneralName::DnsName(text) => Some(format!("DNS:{text}")),
        GeneralName::Rfc822Name(text) => Some(format!("email:{text}")),
        GeneralName::IpAddress(octets) => {
            let short = <[u8; 4]>::try_from(octets.as_bytes()).map(IpAddr::from);
            Some(format!("IP:{}", short.or(<[u8; 16]>::try_from(octets.as_bytes()).map(IpAddr::from)).ok()?))
        }
        _ => None,
    })
}
