//! A short `-h`. Clap's own short and long help would put each flag of `--help` on three lines.

use clap::Command;

/// The flags that `-h` shows.
const USUAL: [&str; 22] = [
    "file",
    "column",
    "rate",
    "fill",
    "field",
    "output",
    "errors",
    "report",
    "plot",
    "imfogram",
    "denoised",
    "preset",
    "seasons",
    "log",
    "by",
    "imfs",
    "bands",
    "replay",
    "history",
    "lookahead",
    "tolerance",
    "state",
];

/// Changes nothing but the help.
pub fn shortened_if_asked(command: Command) -> Command {
    if !std::env::args_os().any(|argument| argument == "-h") {
        return command;
    }
    let shortened = |command: Command| {
        let more = format!("iterfilt {} --help has all flags, and examples.", command.get_name());
        command.after_help(more).mut_args(|flag| {
            let is_hidden = flag.is_hide_set() || !USUAL.contains(&flag.get_id().as_str());

            flag.hide(is_hidden).help_heading(None)
        })
    };
    command.mut_subcommand("decompose", shortened).mut_subcommand("stream", shortened)
}
