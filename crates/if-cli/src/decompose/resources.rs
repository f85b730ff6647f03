//! Refuses a job that cannot fit in memory, and warns of one that will be slow.

use std::path::Path;

use if_core::{MaskRule, Settings, StopRule};

use super::args::Outputs;
use crate::failure::{Failure, Result};
use crate::terminal;

/// Multiply-adds per second of the direct engine on an ordinary core.
const DIRECT_SPEED: f64 = 6e9;
const USUAL_STEPS: f64 = 15.0;
const USUAL_IMFS: f64 = 24.0;

/// Channels of more samples than this are worth counting in memory.
const LONG_CHANNEL: usize = 1 << 20;

pub fn check_file_size(path: &Path) -> Result<()> {
    let bytes = std::fs::metadata(path).map_or(0, |file| file.len()) as f64;
    // The contents, and the samples made from them.
    require_memory(2.0 * bytes, &format!("reading {}", path.display()), "split the file")
}

/// For `channels` channels that are decomposed at the same time.
pub fn check_memory(samples: usize, channels: usize, settings: &Settings, outputs: &Outputs) -> Result<()> {
    let period = settings.boundary.period(samples);
    let mut rough = period;
    for factor in 2..=period.isqrt().min(64) {
        while rough.is_multiple_of(factor) && rough > 1 {
            rough /= factor;
        }
    }
    // An odd period, or one with a large prime factor, is transformed as a longer convolution.
    let per_period = if period.is_multiple_of(2) && rough <= 8 * period.isqrt() { 3.5 } else { 14.0 };
    let is_analysed =
        outputs.imfogram.is_some() || outputs.amplitude.is_some() || outputs.frequency.is_some();
    let rows = 2.0
        + f64::from(outputs.sum.is_some())
        + 10.0 * f64::from(is_analysed)
        + USUAL_IMFS * f64::from(outputs.orthogonality);
    let bytes = 8.0 * channels as f64 * (per_period * period as f64 + rows * samples as f64);
    let remedy = "decompose a shorter signal or fewer channels at once (--threads 1)";
    require_memory(bytes, &format!("decomposing {channels} channel(s) of {samples} samples"), remedy)
}

pub fn groups_per_batch(samples: usize, at_once: usize) -> usize {
    if samples >= LONG_CHANNEL { at_once } else { 16 * at_once }
}

fn require_memory(needed: f64, job: &str, remedy: &str) -> Result<()> {
    let size = |bytes: f64| {
        if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
    };
    match available_memory() {
        Some(available) if needed > available => Err(Failure::Data(format!(
            "{job} needs about {} of memory, and {} is available; {remedy}",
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

/// Unless they are given, masks are taken to grow 2.5-fold from 4 to the signal's length.
pub fn warn_if_slow(samples: usize, channels: usize, settings: &Settings) {
    let period = settings.boundary.period(samples) as f64;
    let masks: Vec<f64> = match &settings.mask_rule {
        MaskRule::Given(masks) => masks.clone(),
        _ => (0..)
            .map(|imf| 4.0 * 2.5f64.powi(imf))
            .take_while(|&mask| mask < samples as f64)
            .take(settings.max_imfs)
            .collect(),
    };
    let steps = |imf: usize| match settings.stop_rules[imf.min(settings.stop_rules.len() - 1)] {
        StopRule::Fixed(steps) => steps as f64,
        StopRule::Gap(delta) | StopRule::Relative(delta) => {
            (USUAL_STEPS * StopRule::DEFAULT_DELTA / delta).clamp(1.0, settings.max_steps as f64)
        }
        _ => settings.max_steps as f64,
    };
    let spectrum =
        if matches!(settings.mask_rule, MaskRule::Gap | MaskRule::SpectralPeak) { 2.0 * period } else { 0.0 };
    // A step also passes over the period a few times, whatever the mask.
    let work: f64 = masks
        .iter()
        .enumerate()
        .map(|(imf, mask)| period * (steps(imf) * (mask.min(period / 2.0) + 20.0) + spectrum))
        .sum();
    let minutes = channels as f64 * work / DIRECT_SPEED / 60.0;
    if minutes >= 1.0 {
        let time = if minutes < 120.0 {
            format!("{minutes:.0} minute(s)")
        } else {
            format!("{:.0} hours", minutes / 60.0)
        };
        terminal::notify(
            "warning",
            &format!(
                "the direct engine may take {time} or more on this signal; --engine fft gives the same result at once"
            ),
        );
    }
}
