//! How much memory the system will give, so that a job can be refused before the system ends it.

/// Asking the system takes longer than a job this small.
const NOT_WORTH_ASKING: f64 = 16e6;

/// If there are not this many bytes to be had, words such as "needs about 3 GB of memory, and 1 GB is available".
pub fn shortfall(needed: f64) -> Option<String> {
    let size = |bytes: f64| {
        if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
    };
    let available = (needed >= NOT_WORTH_ASKING).then(available)??;
    (needed > available)
        .then(|| format!("needs about {} of memory, and {} is available", size(needed), size(available)))
}

/// The least of what Linux has free, what the process's control groups have left, and its own limits.
#[cfg(target_os = "linux")]
fn available() -> Option<f64> {
    use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

    let (mut system, id) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    let facts = ProcessRefreshKind::nothing().with_memory().without_tasks();
    system.refresh_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, facts);
    let (own, limits) =
        (system.process(id)?, std::fs::read_to_string("/proc/self/limits").unwrap_or_default());
    let left = |label: &str, used: u64| {
        let limit: u64 = limits.split_once(label)?.1.split_whitespace().next()?.parse().ok()?;
        Some(limit.saturating_sub(used))
    };
    // The page cache is not counted, since it gives way.
    let of_groups = own.cgroup_limits().map(|group| group.total_memory.saturating_sub(group.rss));
    let free = Some(system.available_memory() + system.free_swap());
    [free, of_groups, left("Max address space", own.virtual_memory()), left("Max data size", own.memory())]
        .into_iter()
        .flatten()
        .min()
        .map(|least| least as f64)
}

/// Only a failed allocation is reported.
#[cfg(not(target_os = "linux"))]
fn available() -> Option<f64> {
    None
}
