//! How much memory the system will give, so that a job can be refused before the system ends it.

use std::path::Path;

/// Asking the system takes longer than a job this small.
const NOT_WORTH_ASKING: f64 = 16e6;

/// If there are not this many bytes to be had, words such as "needs about 3 GB of memory, and 1 GB is available".
pub fn shortfall(needed: f64) -> Option<String> {
    let size = |bytes: f64| {
        if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
    };
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let available = (needed >= NOT_WORTH_ASKING).then(|| available(&read))??;
    (needed > available)
        .then(|| format!("needs about {} of memory, and {} is available", size(needed), size(available)))
}

/// The least of what Linux has free, what the process's control groups have left, and its own limits.
/// Elsewhere `None`, and only a failed allocation is reported.
fn available(read: &dyn Fn(&str) -> Option<String>) -> Option<f64> {
    let value = |path: &str, label: &str| -> Option<f64> {
        read(path)?.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
    };
    let kilobytes = |path: &str, label: &str| value(path, label).map(|count| 1024.0 * count);
    let own = |label: &str| kilobytes("/proc/self/status", label);
    let left = |limit: Option<f64>, used: Option<f64>| Some((limit? - used?).max(0.0));
    let mut limits = vec![
        kilobytes("/proc/meminfo", "MemAvailable:")
            .map(|free| free + kilobytes("/proc/meminfo", "SwapFree:").unwrap_or(0.0)),
        left(value("/proc/self/limits", "Max address space"), own("VmSize:")),
        left(value("/proc/self/limits", "Max data size"), own("VmData:")),
    ];
    for line in read("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, limit, used, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            ["0", "", group] => ("/sys/fs/cgroup", "memory.max", "anon ", group),
            [_, controllers, group] if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss ", group)
            }
            _ => continue,
        };
        // The page cache is not counted, since it gives way.
        for group in Path::new(group).ancestors().map(|group| group.to_string_lossy()) {
            let file = |name: &str| format!("{root}{}/{name}", group.trim_end_matches('/'));
            let used = value(&file("memory.stat"), used).into_iter().chain(own("RssAnon:")).reduce(f64::max);
            limits.push(left(value(&file(limit), ""), used.or(Some(0.0))));
        }
    }
    limits.into_iter().flatten().reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_files(files: &[(&str, &str)]) -> Option<f64> {
        available(&|path| files.iter().find(|file| file.0 == path).map(|file| file.1.into()))
    }

    #[test]
    fn the_tightest_of_the_groups_around_the_process_counts() {
        let first_version = [
            ("/proc/meminfo", "MemAvailable: 9000 kB"),
            ("/proc/self/cgroup", "5:cpu:/other\n4:memory:/jobs/own\n0::/"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"),
            ("/sys/fs/cgroup/memory/jobs/own/memory.limit_in_bytes", "5000"),
            ("/sys/fs/cgroup/memory/jobs/own/memory.stat", "cache 3000\ntotal_rss 1000"),
        ];
        assert_eq!(with_files(&first_version), Some(4000.0));
        let second_version = [
            ("/proc/self/cgroup", "0::/jobs/own"),
            ("/sys/fs/cgroup/jobs/own/memory.max", "max"),
            ("/sys/fs/cgroup/jobs/memory.max", "7000"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 500\nfile 6000"),
        ];
        assert_eq!(with_files(&second_version), Some(6500.0));
        assert_eq!(with_files(&[]), None);
    }
}
