//! Refuses a job that cannot fit in memory, before the system ends it.

use std::path::Path;

use crate::{Error, Result};

/// Asking the system takes longer than a job this small.
const NOT_WORTH_ASKING: f64 = 16e6;

pub(crate) fn require(needed: f64, job: impl Fn() -> String, remedy: &str) -> Result<()> {
    if needed < NOT_WORTH_ASKING {
        return Ok(());
    }
    let size = |bytes: f64| {
        if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
    };
    match available_memory() {
        Some(available) if needed > available => Err(Error::Memory(format!(
            "{} needs about {} of memory, and {} is available; {remedy}",
            job(),
            size(needed),
            size(available)
        ))),
        _ => Ok(()),
    }
}

/// The least of what Linux has free, the control group's limit and the process's own. Elsewhere
/// `None`, and only a failed allocation is reported.
fn available_memory() -> Option<f64> {
    let value = |path: &str, label: &str| -> Option<f64> {
        std::fs::read_to_string(path)
            .ok()?
            .lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let kilobytes = |path: &str, label: &str| value(path, label).map(|count| 1024.0 * count);
    let left =
        |limit: Option<f64>, used: &str| Some((limit? - kilobytes("/proc/self/status", used)?).max(0.0));
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own_group = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or_default();
    let group_limits =
        Path::new(own_group).ancestors().map(|group| format!("/sys/fs/cgroup{}/memory.max", group.display()));
    let group_limits = group_limits
        .chain(["/sys/fs/cgroup/memory/memory.limit_in_bytes".into()])
        .map(|path| left(value(&path, ""), "VmRSS:"));
    let limits = [
        kilobytes("/proc/meminfo", "MemAvailable:")
            .map(|free| free + kilobytes("/proc/meminfo", "SwapFree:").unwrap_or(0.0)),
        left(value("/proc/self/limits", "Max address space"), "VmSize:"),
        left(value("/proc/self/limits", "Max data size"), "VmData:"),
    ];
    limits.into_iter().chain(group_limits).flatten().reduce(f64::min)
}
