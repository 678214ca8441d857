//! The `optverify` command. It is a library only so that the Python package can install it too, and not a stable interface.

mod batch;
mod check;
mod connect;
mod convert;
mod explain;
mod flags;
mod health;
mod input;
mod interrupt;
mod lp_file;
mod options;
mod outputs;
mod print;
mod proof;
mod serve;
mod subject;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use optverify_report::Exit;

const EXAMPLES: &str = "\
Examples:
  optverify check model.mps answer.sol
  optverify check model.lp --repair
  optverify batch results/ --junit report.xml
  optverify explain DUAL_SIGN
  optverify serve --listen 127.0.0.1:50051";

/// Checks an optimization solver's answer without trusting the solver.
#[derive(Debug, Parser)]
#[command(version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is one for each run")]
enum Command {
    /// Check answers against a model
    Check(check::Args),
    /// Check every answer in a folder or a manifest
    Batch(batch::Args),
    /// Run the gRPC service
    Serve(serve::Args),
    /// Describe a diagnostic's code, or list all codes
    Explain(explain::Args),
    /// Write a model, an answer or a whole request as protobuf binary or JSON, or a model as LP
    Convert(convert::Args),
    /// Ask a server whether it is serving: exit 0 if so, and 1 if not
    Health(health::Args),
    /// Print the script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(optverify completions bash)")]
    Completions { shell: clap_complete::Shell },
}

/// Gives the exit code. The first argument is the program's name. `release_memory` makes the allocator return what is
/// free, if it can be told to.
#[doc(hidden)]
pub fn run(arguments: impl IntoIterator<Item = OsString>, release_memory: Option<fn()>) -> u8 {
    let outcome = match Cli::parse_from(arguments).command {
        Command::Check(args) => check::run(&args, release_memory),
        Command::Batch(args) => batch::run(&args, release_memory),
        Command::Serve(args) => serve::run(args, release_memory),
        Command::Explain(args) => explain::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Health(args) => health::run(&args),
        Command::Completions { shell } => print_completions(shell),
    };
    outcome.inspect_err(print::print_error).unwrap_or(Exit::Invalid).into()
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "optverify", &mut script);
    print::print(&String::from_utf8(script)?).map(|()| Exit::Success)
}
