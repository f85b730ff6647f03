//! A short `-h`, and a `--help` that is grouped by task. Clap's own long help would put each flag on three lines.

use clap::Command;

/// Every flag of `decompose`, `stream` and `inspect`, in the order of `--help`.
const TASKS: [(&str, &[&str]); 14] = [
    ("Live data", &["history", "lookahead", "tolerance", "state"]),
    ("Pick the signal out of the file", &["column", "time", "rate", "time_unit", "range", "sheet", "slice"]),
    (
        "Correct a file that is misread",
        &["delimiter", "decimal", "skip_rows", "lines", "time_format", "wrapped"],
    ),
    ("Mend a dirty record", &["missing", "fill", "resample", "despike", "jumps"]),
    (
        "Choose the kind of components",
        &["preset", "seasons", "log", "waveforms", "guide", "guide_unit", "orders", "bandwidth"],
    ),
    ("Get the same components every time", &["imfs", "bands", "band_periods", "joint", "replay"]),
    ("Decompose many series, or an image", &["by", "along", "field", "spacing", "space_time"]),
    ("Save and draw the result", &["output", "report", "json", "plot", "zoom", "force"]),
    ("Get error bars, or remove noise", &["errors", "denoised", "level", "noise"]),
    ("Add components up", &["sum", "select", "periods", "frequencies", "sum_errors"]),
    (
        "See frequency over time",
        &["imfogram", "overlap", "amplitude", "frequency", "phase", "marginal", "frequency_axis"],
    ),
    ("Diagnose a machine", &["envelope_spectrum", "order_plot"]),
    ("Share the machine", &["threads"]),
    (
        "Study the method: the paper's settings, which everyday work does not need",
        &[
            "boundary",
            "shape",
            "scaling",
            "taps",
            "masks",
            "local_method",
            "mask_rule",
            "nu",
            "steps",
            "stop_rule",
            "delta",
            "max_steps",
            "max_imfs",
            "min_extrema",
            "prominence",
            "gamma",
            "eta",
            "joint_rule",
            "lone_spikes",
            "orthogonality",
            "engine",
            "matrix_limit",
        ],
    ),
];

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
pub fn grouped(command: Command) -> Command {
    let by_task = |command: Command| {
        let flags = TASKS.iter().flat_map(|(task, names)| names.iter().map(move |name| (*task, *name)));
        // Headings come in the order of their first flags, and a flag that is changed moves to the end.
        flags.enumerate().fold(command, |command, (place, (task, name))| {
            let has_it = command.get_arguments().any(|flag| flag.get_id() == name);
            if has_it {
                command.mut_arg(name, |flag| flag.help_heading(task).display_order(place))
            } else {
                command
            }
        })
    };
    ["decompose", "stream", "inspect"]
        .iter()
        .fold(command, |command, name| command.mut_subcommand(name, by_task))
}

/// Changes nothing but the help.
pub fn shortened(command: Command) -> Command {
    let usual = |command: Command| {
        let more = format!("iterfilt {} --help has all flags, and examples.", command.get_name());
        command.after_help(more).mut_args(|flag| {
            let is_hidden = flag.is_hide_set() || !USUAL.contains(&flag.get_id().as_str());
            flag.hide(is_hidden).help_heading(None)
        })
    };
    grouped(command).mut_subcommand("decompose", usual).mut_subcommand("stream", usual)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_flag_is_under_a_task() {
        let command = super::grouped(crate::Command::command());
        for name in ["decompose", "stream", "inspect"] {
            for flag in command.find_subcommand(name).unwrap().get_arguments() {
                assert!(
                    flag.is_positional() || flag.get_help_heading().is_some(),
                    "{name} {}",
                    flag.get_id()
                );
            }
        }
    }
}
