//! TCP and Unix listeners behind one type.

use std::{io, net::SocketAddr, time::Duration};

use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpListener,
};

use crate::{Listen, StartError, call::Peer};

/// The pause after a failed accept, which mostly means that file descriptors ran out.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

pub(crate) trait Socket: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Socket for T {}

#[derive(Debug)]
pub(crate) enum Listener {
    Tcp(TcpListener, SocketAddr),
    #[cfg(unix)]
    Unix(unix::Listener),
}

impl Listener {
    pub async fn bind(address: &Listen) -> Result<Self, StartError> {
        let bound = match address {
            Listen::Tcp(address) => {
                let mut tcp = TcpListener::bind(address).await;
                // `[::]` means every address of either family, also on a host that has no IPv6.
                let is_taken = |error: &io::Error| error.kind() == io::ErrorKind::AddrInUse;
                if let Some(port) =
                    address.strip_prefix("[::]:").filter(|_| tcp.as_ref().is_err_and(|error| !is_taken(error)))
                {
                    tcp = TcpListener::bind(format!("0.0.0.0:{port}")).await;
                }
                tcp.and_then(|tcp| tcp.local_addr().map(|local| Self::Tcp(tcp, local)))
            }
            #[cfg(unix)]
            Listen::Unix(path) => unix::Listener::bind(path).map(Self::Unix),
            #[cfg(not(unix))]
            Listen::Unix(_) => Err(io::ErrorKind::Unsupported.into()),
        };
        bound.map_err(|cause| StartError::Bind { address: address.to_string(), cause })
    }

    pub fn address(&self) -> Listen {
        match self {
            Self::Tcp(_, local) => Listen::Tcp(local.to_string()),
            #[cfg(unix)]
            Self::Unix(unix) => Listen::Unix(unix.path.clone()),
        }
    }

    pub fn local_ip(&self) -> Option<std::net::IpAddr> {
        match self {
            Self::Tcp(_, local) => Some(local.ip()),
            #[cfg(unix)]
            Self::Unix(_) => None,
        }
    }

    pub async fn accept(&self) -> (Box<dyn Socket>, Peer) {
        loop {
            match self.try_accept().await {
                Ok(accepted) => return accepted,
                Err(error) => tracing::warn!(%error, "cannot accept a connection"),
            }
            tokio::time::sleep(ACCEPT_PAUSE).await;
        }
    }

    async fn try_accept(&self) -> io::Result<(Box<dyn Socket>, Peer)> {
        match self {
            Self::Tcp(tcp, _) => {
                let (socket, peer) = tcp.accept().await?;
                socket.set_nodelay(true)?;
                Ok((Box::new(socket), Peer(Some(peer))))
            }
            #[cfg(unix)]
            Self::Unix(unix) => Ok((Box::new(unix.listener.accept().await?.0), Peer(None))),
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::{
        fs, io,
        os::unix::{fs::FileTypeExt, net::UnixStream},
        path::{Path, PathBuf},
    };

    /// Removes its socket file on drop.
    #[derive(Debug)]
    pub(crate) struct Listener {
        pub listener: tokio::net::UnixListener,
        pub path: PathBuf,
    }

    impl Listener {
        /// Replaces the socket that a killed server left, but no live one and no other file.
        pub fn bind(path: &Path) -> io::Result<Self> {
            let is_socket = fs::symlink_metadata(path).is_ok_and(|file| file.file_type().is_socket());
            if is_socket
                && UnixStream::connect(path).is_err_and(|error| error.kind() == io::ErrorKind::ConnectionRefused)
            {
                fs::remove_file(path)?;
            }
            Ok(Self { listener: tokio::net::UnixListener::bind(path)?, path: path.into() })
        }
    }

    impl Drop for Listener {
        fn drop(&mut self) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
