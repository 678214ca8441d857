//! Unpacks gzip and zstd messages within the size limit.

use std::io::{self, Read};

use http::HeaderMap;

use crate::failure::Failure;

pub(crate) const ACCEPTED: &str = "gzip,zstd,identity";
/// 8 MiB, the largest zstd window that HTTP allows.
const ZSTD_WINDOW_LOG: u32 = 23;
const STEP_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Encoding {
    Gzip,
    Zstd,
}

impl Encoding {
    /// The call's encoding. Its header is removed, since tonic is not to unpack anything.
    pub fn take_from(headers: &mut HeaderMap) -> Result<Option<Self>, Failure> {
        match headers.remove("grpc-encoding").as_ref().map(|value| value.as_bytes()) {
            None | Some(b"identity") => Ok(None),
            Some(b"gzip") => Ok(Some(Self::Gzip)),
            Some(b"zstd") => Ok(Some(Self::Zstd)),
            Some(_) => Err(Failure::UnknownEncoding),
        }
    }

    /// That of one message, by the flag in its prefix and the call's encoding.
    pub fn of_flag(flag: u8, named: Option<Self>) -> Result<Option<Self>, Failure> {
        match (flag, named) {
            (0, _) => Ok(None),
            (1, Some(_)) => Ok(named),
            (1, None) => Err(Failure::Framing("has its Compressed-Flag set, but names no grpc-encoding".into())),
            _ => Err(Failure::Framing(format!("has the Compressed-Flag {flag}, which is neither 0 nor 1"))),
        }
    }

    /// What a decoder takes for itself.
    pub fn decoder_bytes(self) -> u64 {
        match self {
            Self::Gzip => 128 << 10,
            Self::Zstd => (1 << ZSTD_WINDOW_LOG) + (1 << 20),
        }
    }

    pub fn decoder(self, packed: &[u8]) -> io::Result<Box<dyn Read + '_>> {
        Ok(match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?;
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Box::new(decoder)
            }
        })
    }

    /// Writes the unpacked bytes to `output`, and gives their number. `poll` can stop it between steps.
    pub fn unpack(
        self,
        packed: &[u8],
        limit: u64,
        output: &mut impl io::Write,
        poll: impl Fn() -> Result<(), Failure>,
    ) -> Result<u64, Failure> {
        let corrupt = |cause| Failure::Framing(format!("cannot be unpacked: {cause}"));
        let mut decoder = self.decoder(packed).map_err(corrupt)?;
        let mut size = 0;
        loop {
            poll()?;
            match io::copy(&mut decoder.by_ref().take(STEP_BYTES), output).map_err(corrupt)? {
                0 => return Ok(size),
                step => size += step,
            }
            if size > limit {
                return Err(Failure::TooLarge { size, limit, unpacked: true });
            }
        }
    }
}
