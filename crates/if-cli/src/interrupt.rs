//! Leaves no staged file behind when the process is told to stop.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering};

static WIND_DOWN: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();
static DEFERRED: AtomicI32 = AtomicI32::new(0);

/// The output's reader may never take the last rows.
#[cfg(unix)]
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(10);

#[cfg(unix)]
pub fn install() {
    use signal_hook::consts::{
        SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
    };

    // `nohup` and a shell's `&` have some ignored, and a handler would undo that.
    let others = [SIGHUP, SIGQUIT, SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2]
        .into_iter()
        .filter(|&signal| !is_ignored(signal));
    let Ok(mut signals) =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(others))
    else {
        return;
    };
    std::thread::spawn(move || {
        // With SIGXFSZ caught, a file over the size limit fails like one on a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let is_first = DEFERRED.swap(signal, Ordering::SeqCst) == 0;
            let Some(wind_down) = WIND_DOWN.get().filter(|_| is_first) else { end(signal) };
            wind_down();
            std::thread::spawn(move || {
                std::thread::sleep(PATIENCE);
                end(signal)
            });
        }
    });
}

fn end(signal: i32) -> ! {
    iterfilt::StagedFile::discard_all_and(|| {
        #[cfg(unix)]
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    });
    std::process::exit(128 + signal)
}

/// From now on the first signal calls `wind_down`, and leaves the command a while to end by itself.
pub fn defer(wind_down: impl Fn() + Send + Sync + 'static) {
    let _ = WIND_DOWN.set(Box::new(wind_down));
}

pub fn has_come() -> bool {
    DEFERRED.load(Ordering::SeqCst) != 0
}

/// So that a shell sees the signal.
pub fn end_if_deferred() {
    if has_come() {
        end(DEFERRED.load(Ordering::SeqCst));
    }
}

/// Linux says so. Elsewhere a hang-up is taken as ignored if standard error is redirected, as `nohup` has it.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let guess =
        || signal == signal_hook::consts::SIGHUP && !std::io::IsTerminal::is_terminal(&std::io::stderr());
    mask.map_or_else(guess, |mask| mask >> (signal - 1) & 1 == 1)
}

/// Elsewhere an interrupt keeps the old output too, but may leave a `.iterfilt-` file beside it.
#[cfg(not(unix))]
pub fn install() {}
