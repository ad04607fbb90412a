//! The commands, and the flags that all of them take. Each command's own flags are in its file.

use std::ffi::OsString;

use clap::error::{ContextKind, ErrorKind};
use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::bench::Bench;
use super::compile::{Check, Compile, Desugar, Explain};
use super::console::MessageFormat;
use super::pictures::{Graph, Trace};
use super::run::Run;
use super::script;
use crate::net::Number;

/// Compiles pattern-matching rules to interaction nets and reduces them natively, in parallel
#[derive(Parser)]
#[command(name = "netc", version, after_help = EXAMPLE)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,

    /// When to colour messages; auto follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Messages")]
    pub(super) color: ColorChoice,

    /// Print messages for people, or as one JSON object a line
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", help_heading = "Messages")]
    pub(super) message_format: MessageFormat,
}

const EXAMPLE: &str = "Example:
  netc compile rules.hvm -o out.net
  netc run --threads 16

Exit status: 0 done, 1 the program is wrong, 2 usage or a file, 3 a limit was reached, 130 interrupted";

#[derive(Subcommand)]
pub(super) enum Command {
    /// Reduce a program or a net, and print the result
    #[command(
        after_help = "Example:\n  netc run --threads 4 --stats rules.hvm\n  echo 'main n = (* n n)' | netc run - 12"
    )]
    Run(Run),

    /// `run`, under the name by which Bend calls its C runtime
    #[command(hide = true)]
    RunC(Run),

    /// Compile rules to nets
    #[command(after_help = "Example:\n  netc compile rules.hvm -o out.net\n  netc compile --target hvm2 rules.hvm")]
    Compile(Compile),

    /// Report the errors and warnings of a program or a net
    #[command(after_help = "Example:\n  netc check -D all rules.hvm")]
    Check(Check),

    /// Print a program at a stage of its compilation
    #[command(after_help = "Example:\n  netc desugar --stage matches rules.hvm")]
    Desugar(Desugar),

    /// Show how the patterns of a definition are matched
    #[command(after_help = "Example:\n  netc explain rules.hvm Merge\n  netc explain rules.hvm Merge -o tree.svg")]
    Explain(Explain),

    /// Draw a definition's net, or the call graph
    #[command(
        after_help = "Example:\n  netc graph rules.hvm --def Merge -o net.svg\n  netc graph rules.hvm --calls -o calls.dot"
    )]
    Graph(Graph),

    /// Write a web page that steps through a small reduction
    #[command(after_help = "Example:\n  netc trace rules.hvm -o trace.html")]
    Trace(Trace),

    /// Measure how a program speeds up with threads, or how far it could
    #[command(
        after_help = "Example:\n  netc bench rules.hvm --threads 1,2,4,8 --plot speed-up.svg\n  netc bench rules.hvm --parallelism --json"
    )]
    Bench(Bench),

    /// Print the script that completes netc's commands in a shell
    #[command(after_help = "Example:\n  netc completions bash > ~/.local/share/bash-completion/completions/netc")]
    Completions { shell: clap_complete::Shell },
}

impl Arguments {
    /// Parses the process's arguments, or exits with help or a usage error.
    pub(super) fn from_process() -> Arguments {
        let mut parser = Arguments::command().mut_subcommands(|command| command.args_override_self(true));
        let words: Vec<OsString> = std::env::args_os().collect();
        let words = command_first(script::command_line(&words).unwrap_or(words), &parser);
        let matches = parser.try_get_matches_from_mut(&words).unwrap_or_else(|error| {
            match number_read_as_flags(&error, &words) {
                Some(number) => {
                    let message =
                        format!("'{number}' is read as flags; to pass it as an argument, write '-- {number}'\n");
                    clap::Error::raw(ErrorKind::UnknownArgument, message).exit()
                }
                None => error.exit(),
            }
        });
        Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }
}

/// The negative number that an unknown flag is a part of. `-1` is a flag, so the parser takes `-1.5` for `-1 -. -5`.
fn number_read_as_flags<'a>(error: &clap::Error, words: &'a [OsString]) -> Option<&'a str> {
    let flag = error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument)?.to_string();
    let letter = flag.strip_prefix('-')?;
    let words = words.iter().filter_map(|word| word.to_str()).take_while(|&word| word != "--");
    words.filter(|word| word.starts_with('-') && word.contains(letter)).find(|word| Number::from_input(word).is_some())
}

/// hvm-lang takes flags before the command as well as after it, so `netc -e Start run` means `netc run -e Start`.
fn command_first(mut words: Vec<OsString>, parser: &clap::Command) -> Vec<OsString> {
    let names_a_command = |index: &usize| {
        let is_entry_name = ["-e", "--entrypoint"].iter().any(|flag| words[index - 1] == *flag);
        !is_entry_name && parser.find_subcommand(&words[*index]).is_some()
    };
    if words.get(1).is_some_and(|word| word.as_encoded_bytes().starts_with(b"-"))
        && let Some(index) = (2..words.len()).find(names_a_command)
    {
        words[1..=index].rotate_right(1);
    }
    words
}
