//! Python's flat arrays, which come as the bytes of native doubles or 64-bit integers.

pub(crate) fn doubles(bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk))
}

pub(crate) fn integers(bytes: &[u8]) -> impl ExactSizeIterator<Item = i64> {
    bytes.as_chunks().0.iter().map(|&chunk| i64::from_ne_bytes(chunk))
}

/// The doubles up to the last id, with zeros for the ids that are left out.
pub(crate) fn dense(ids: &[i64], values: &[f64]) -> Vec<u8> {
    let mut all = vec![0.0_f64; ids.last().map_or(0, |&last| last as usize + 1)];
    for (&id, &value) in ids.iter().zip(values) {
        all[id as usize] = value;
    }
    all.into_iter().flat_map(f64::to_ne_bytes).collect()
}
