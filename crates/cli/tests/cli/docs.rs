//! The commands of the guide, the tutorial and the README print what those pages show.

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

/// Each command of a page's `console` blocks, with what is shown after it.
fn steps(page: &str) -> Vec<(String, String)> {
    let mut steps: Vec<(String, String)> = Vec::new();
    let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    for line in blocks.flat_map(str::lines) {
        if let Some(command) = line.strip_prefix("$ ") {
            steps.push((command.into(), String::new()));
            continue;
        }
        let (command, shown) = steps.last_mut().unwrap();
        let is_whole = Command::new("/bin/sh").args(["-n", "-c", command]).output().unwrap().status.success();
        if is_whole {
            *shown += &format!("{line}\n");
        } else {
            *command += &format!("\n{line}");
        }
    }
    steps
}

/// Runs them in a copy of the examples, and gives their number.
fn follow(page: &str) -> usize {
    let folder = Folder::of_examples();
    let binaries = Path::new(env!("CARGO_BIN_EXE_optverify")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let steps = steps(page);
    let mut code = 0;
    for (command, shown) in &steps {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &format!("(exit {code}); {command}")]).env_clear().env("PATH", &path);
        let done: Run = shell.current_dir(folder.path()).output().unwrap().into();
        assert!(fits(shown, &done.stdout) && done.stderr.is_empty(), "{command}\n{}{}", done.stdout, done.stderr);
        code = done.code;
    }
    steps.len()
}

fn follow_with_server(page: &str) -> usize {
    let server = Server::start(&[]);
    follow(&page.replace("127.0.0.1:50051", &server.address).replace("127.0.0.1:9090", &server.0))
}

#[test]
fn each_command_of_the_guide_prints_what_is_shown() {
    assert!(follow(include_str!("../../../../docs/guide.md")) > 10);
}

#[test]
#[ignore = "needs grpcurl and curl, which .ci/run installs"]
fn each_command_of_the_tutorial_and_the_readme_prints_what_is_shown() {
    assert!(follow_with_server(include_str!("../../../../docs/tutorial.md")) > 5);
    assert_eq!(follow_with_server(include_str!("../../../../README.md")), 1);
}
