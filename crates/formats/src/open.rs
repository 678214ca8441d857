//! Reads a file's bytes, unpacked and within the limits.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek},
    path::Path,
};

use bytes::Bytes;
use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;
use rayon::prelude::*;

use crate::{
    Problem, Reader, Source,
    table::{is_mps, may_have_long_lines},
    text::{COMPRESSED_ENDINGS, Compression, line_too_long, marked_encoding, read_at},
};

const STEP_BYTES: u64 = 4 << 20;
const LARGE_BYTES: u64 = 2 * STEP_BYTES;
/// Real models unpack to less than this many times their size. Beyond it, the size is counted before it is stored.
const USUAL_EXPANSION: u64 = 40;

/// The input as a stream, unpacked if it is compressed, for what is too large to hold.
pub fn unpacked(mut input: impl Read + Send + 'static) -> io::Result<Box<dyn BufRead + Send>> {
    const BUFFER_BYTES: usize = 256 << 10;
    let mut start = Vec::new();
    input.by_ref().take(Compression::HEAD_BYTES as u64).read_to_end(&mut start)?;
    let compression = Compression::of(&start);
    let whole = BufReader::with_capacity(BUFFER_BYTES, io::Cursor::new(start).chain(input));
    Ok(match compression {
        Some(compression) => Box::new(BufReader::with_capacity(BUFFER_BYTES, compression.decoder(whole)?)),
        None => Box::new(whole),
    })
}

/// As [`unpacked`], and in UTF-8 if the text is in UTF-16.
pub fn unpacked_text(input: impl Read + Send + 'static) -> io::Result<Box<dyn BufRead + Send>> {
    const HEAD_BYTES: u64 = 64;
    let mut rest = unpacked(input)?;
    let mut start = Vec::new();
    rest.by_ref().take(HEAD_BYTES).read_to_end(&mut start)?;
    let encoding = marked_encoding(&start).map(|(encoding, _)| encoding).filter(|&encoding| encoding != UTF_8);
    let whole = io::Cursor::new(start).chain(rest);
    Ok(match encoding {
        Some(_) => Box::new(BufReader::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(whole))),
        None => Box::new(whole),
    })
}

/// A plain file of middling size, whose reading is mostly the clearing of new pages. None leaves it to the ordinary way,
/// which unpacks, shows progress and names errors.
fn read_in_parallel(file: &File, size: u64) -> Option<Vec<u8>> {
    let mut start = [0; Compression::HEAD_BYTES];
    read_at(file, &mut start, 0)
        .ok()
        .filter(|()| (LARGE_BYTES..64 * STEP_BYTES).contains(&size) && Compression::of(&start).is_none())?;
    let mut bytes = vec![0; size as usize];
    let steps = bytes.par_chunks_mut(STEP_BYTES as usize).enumerate();
    steps.try_for_each(|(position, step)| read_at(file, step, position * STEP_BYTES as usize)).ok()?;
    read_at(file, &mut start[..1], size as usize).is_err().then_some(bytes)
}

/// Judged from its first lines.
fn is_plain_mps(file: &File) -> bool {
    let mut head = vec![0; 256 << 10];
    let end = read_at(file, &mut head, 0).ok().and_then(|()| memchr::memrchr(b'\n', &head));
    let lines = end.and_then(|end| str::from_utf8(&head[..end]).ok());
    lines.is_some_and(|lines| marked_encoding(&head).is_none() && !lines.contains('\0') && is_mps(lines))
}

impl Reader {
    /// Reads all of `input` and unpacks it. `name` is for messages.
    pub fn open(&self, name: &str, input: impl Read) -> Result<Source, Problem> {
        self.open_sized(name, input, 0)
    }

    /// As [`Self::open`], for a file on disk. A large MPS file is read only as it is parsed.
    pub fn open_path(&self, path: &Path) -> Result<Source, Problem> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|cause| Problem::new(&name, format!("cannot be opened: {cause}")))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        self.check_size(&name, size)?;
        let is_left = size >= LARGE_BYTES && is_plain_mps(&file);
        let source = Source { name, path: Some(path.into()), bytes: Bytes::new(), unread: Some((file.into(), size)) };
        if is_left { Ok(source) } else { self.loaded(&source) }
    }

    /// With all its bytes.
    pub(crate) fn loaded(&self, source: &Source) -> Result<Source, Problem> {
        let Some((file, size)) = &source.unread else { return Ok(source.clone()) };
        let bytes = match read_in_parallel(file, *size) {
            Some(bytes) => bytes.into(),
            None => {
                // A pipe cannot be rewound, but has not been read from either.
                let _ = (&**file).rewind();
                self.open_sized(&source.name, &**file, *size)?.bytes
            }
        };
        Ok(Source { bytes, unread: None, ..source.clone() })
    }

    /// The file beside this one that has another ending, compressed or not.
    pub(crate) fn open_beside(&self, source: &Source, ending: &str) -> Result<Option<Source>, Problem> {
        let Some(path) = &source.path else { return Ok(None) };
        let is_packed = path.extension().is_some_and(|last| COMPRESSED_ENDINGS.iter().any(|ending| last == *ending));
        let plain = if is_packed { path.with_extension("") } else { path.clone() };
        let packed = COMPRESSED_ENDINGS.iter().map(|last| format!("{ending}.{last}"));
        let mut candidates = [ending.to_owned()].into_iter().chain(packed).map(|ending| plain.with_extension(ending));
        let found = candidates.find(|other| other != path && other.is_file());
        found.map(|other| self.loaded(&self.open_path(&other)?)).transpose()
    }

    fn open_sized(&self, name: &str, input: impl Read, size: u64) -> Result<Source, Problem> {
        self.check_size(name, size)?;
        let (mut bytes, _) = self.drain(name, input, ("read", size), u64::MAX)?;
        if let Some(compression) = Compression::of(&bytes) {
            let action = format!("unpacked as {}", compression.name());
            let decoder = || {
                compression.decoder(&*bytes).map_err(|cause| Problem::new(name, format!("cannot be {action}: {cause}")))
            };
            let kept = USUAL_EXPANSION * bytes.len() as u64 + STEP_BYTES;
            let (mut unpacked, size) = self.drain(name, decoder()?, (&action, 0), kept)?;
            if size > unpacked.len() as u64 {
                drop(unpacked);
                (unpacked, _) = self.drain(name, decoder()?, (&action, size), u64::MAX)?;
            }
            bytes = unpacked;
        }
        Ok(Source { name: name.into(), path: None, bytes: bytes.into(), unread: None })
    }

    /// Gives the first `kept` bytes or so, and the number of all. `expected` is 0 where it is unknown.
    fn drain(
        &self,
        name: &str,
        mut input: impl Read,
        (action, expected): (&str, u64),
        kept: u64,
    ) -> Result<(Vec<u8>, u64), Problem> {
        let mut bytes = Vec::with_capacity(expected as usize + 1);
        let mut size = 0;
        loop {
            let before = bytes.len();
            let mut step = input.by_ref().take(STEP_BYTES);
            let count = step
                .read_to_end(&mut bytes)
                .map_err(|cause| Problem::new(name, format!("cannot be {action}: {cause}")))?;
            if count == 0 {
                return Ok((bytes, size));
            }
            // A whole step with no line end: refuse now, rather than after gigabytes more of the same.
            if count as u64 == STEP_BYTES
                && memchr::memchr2(b'\n', b'\r', &bytes[before..]).is_none()
                && !may_have_long_lines(&bytes)
            {
                let start = memchr::memrchr(b'\n', &bytes).map_or(0, |end| end + 1);
                let number = memchr::memchr_iter(b'\n', &bytes).count() + 1;
                let text = &bytes[start..start + 1024];
                return Err(Problem::new(name, line_too_long()).on_line(number, &String::from_utf8_lossy(text)));
            }
            size += count as u64;
            self.check_size(name, size)?;
            if size > kept {
                bytes.truncate(before);
            }
            self.report_progress(size, expected);
        }
    }

    fn check_size(&self, name: &str, size: u64) -> Result<(), Problem> {
        if size > self.max_bytes {
            let cause = format!(
                "is larger, once unpacked, than the limit of {} bytes set by {}",
                self.max_bytes, self.limiting_flag
            );
            return Err(Problem::new(name, cause));
        }
        Ok(())
    }
}
