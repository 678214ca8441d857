//! The files that a command writes.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, ensure};

/// Fails before any work is done on what could not be written, or would destroy an input or another output.
pub fn validate_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl Iterator<Item = &'a PathBuf>,
) -> anyhow::Result<()> {
    let mut outputs = outputs.into_iter().peekable();
    if outputs.peek().is_none() {
        return Ok(());
    }
    let mut taken: Vec<PathBuf> = inputs.filter_map(|input| fs::canonicalize(input).ok()).collect();
    for output in outputs {
        let whole = fs::canonicalize(output).or_else(|_| std::path::absolute(output))?;
        ensure!(
            !taken.contains(&whole),
            "{} would be overwritten, but is another file of this command",
            output.display()
        );
        ensure!(
            whole.parent().is_some_and(Path::is_dir),
            "cannot write {}: its folder does not exist",
            output.display()
        );
        taken.push(whole);
    }
    Ok(())
}

pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> anyhow::Result<()> {
    fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}
