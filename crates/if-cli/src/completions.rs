//! `iterfilt completions`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;
use iterfilt::Result;

use crate::terminal;

const EXAMPLES: &str = "\
Add one of these to your shell's start-up file:
  eval \"$(iterfilt completions bash)\"
  eval \"$(iterfilt completions zsh)\"       after compinit
  iterfilt completions fish | source
  iterfilt completions powershell | Out-String | Invoke-Expression";

/// The words of the flags that the library parses, which clap therefore does not know.
const WORDS: [(&str, &[&str]); 7] = [
    ("preset", &["default", "fixed", "adaptive", "paper", "fif"]),
    ("boundary", &["periodic", "reflect", "symmetric", "antireflect", "zero", "predict", "predict-curve"]),
    ("shape", &["fokker-planck", "triangular", "fif"]),
    ("scaling", &["linear", "quadratic"]),
    ("mask_rule", &["gap", "extrema", "spectral-peak", "fif"]),
    ("stop_rule", &["gap", "relative", "dfif", "htfif"]),
    ("joint_rule", &["pooled", "angle"]),
];

/// Print the script that lets a shell complete flags and their words.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    shell: Shell,
}

pub fn run(args: Args, command: Command) -> Result<()> {
    let (mut command, mut script) = (command.mut_subcommands(|own| own.mut_args(with_words)), Vec::new());
    clap_complete::generate(args.shell, &mut command, "iterfilt", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))
}

fn with_words(flag: Arg) -> Arg {
    match WORDS.iter().find(|(name, _)| flag.get_id() == name) {
        Some((_, words)) => flag.value_parser(PossibleValuesParser::new(*words)),
        None => flag,
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_word_that_is_offered_is_taken() {
        for (name, words) in super::WORDS {
            for word in words {
                let arguments = ["iterfilt", "decompose", "x", "--joint", &crate::flags::flag(name), word];
                crate::Command::command().try_get_matches_from(arguments).unwrap();
            }
        }
    }
}
