//! The guide's commands print what it shows.

use std::{path::Path, process::Command};

use crate::support::*;

/// In what is shown, `...` stands for any text.
fn fits(shown: &str, printed: &str) -> bool {
    let mut pieces = shown.split("...").collect::<Vec<_>>().into_iter();
    let (first, last) = (pieces.next().unwrap_or(""), pieces.next_back());
    let Some(rest) = printed.strip_prefix(first) else { return false };
    let rest = pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1));
    rest.is_some_and(|rest| last.map_or(rest.is_empty(), |last| rest.ends_with(last)))
}

#[test]
fn each_command_of_the_guide_prints_what_is_shown() {
    let (folder, binaries) = (Folder::of_examples(), Path::new(env!("CARGO_BIN_EXE_optverify")).parent().unwrap());
    let blocks = include_str!("../../../../docs/guide.md").split("```console\n").skip(1);
    let steps: Vec<_> = blocks.flat_map(|block| block.split("```").next().unwrap().split("$ ").skip(1)).collect();
    assert!(steps.len() > 10);
    let mut code = 0;
    for (line, shown) in steps.into_iter().map(|step| step.split_once('\n').unwrap()) {
        let script = format!("PATH='{}':/usr/bin:/bin; (exit {code}); {line}", binaries.display());
        let done: Run = Command::new("/bin/sh")
            .args(["-c", &script])
            .env_clear()
            .current_dir(folder.path())
            .output()
            .unwrap()
            .into();
        assert!(fits(shown, &done.stdout) && done.stderr.is_empty(), "{line}\n{}{}", done.stdout, done.stderr);
        code = done.code;
    }
}
