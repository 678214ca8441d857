//! Python's flat arrays, which come as the bytes of native doubles or 64-bit integers.

pub(crate) fn doubles(bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk))
}

pub(crate) fn integers(bytes: &[u8]) -> impl ExactSizeIterator<Item = i64> {
    bytes.as_chunks().0.iter().map(|&chunk| i64::from_ne_bytes(chunk))
}
