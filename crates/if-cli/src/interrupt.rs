//! Leaves no staged file behind when the process is told to stop.

#[cfg(unix)]
pub fn install() {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // `nohup` ignores hang-ups and redirects standard error; a handler would undo the first.
    let hang_up = std::io::stderr().is_terminal().then_some(SIGHUP);
    let Ok(mut signals) =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up))
    else {
        return;
    };
    std::thread::spawn(move || {
        // With SIGXFSZ caught, a file over the size limit fails like one on a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            iterfilt::StagedFile::discard_all_and(|| {
                let _ = signal_hook::low_level::emulate_default_handler(signal);
                std::process::exit(128 + signal);
            });
        }
    });
}

/// Elsewhere an interrupt keeps the old output too, but may leave a `.iterfilt-` file beside it.
#[cfg(not(unix))]
pub fn install() {}
