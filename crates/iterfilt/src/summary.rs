//! A channel's result as a table, as the command, Python and `Display` show it.

use if_core::{CurveRule, EndReason, LoneSpikes, StopReason};
use if_io::Problem;

use crate::remarks::{sweep_advice, why_no_imfs};
use crate::report::{ChannelReport, Gap, Report, Size};
use crate::text::{band, number, percentage, shortened, table};

impl Report {
    /// The summary of one of its channels. `words` makes a sentence of each remark.
    pub fn summary(&self, channel: &ChannelReport, words: &dyn Fn(&Problem) -> String) -> String {
        let (settings, period) = (
            &self.settings,
            &match shortened(&self.time_unit, 20).as_str() {
                _ if !self.shape.is_empty() => "wavelength".into(),
                "" => "mean period".into(),
                unit => format!("mean period ({unit})"),
            },
        );
        let seasons = channel.imfs.iter().filter(|imf| imf.season.is_some()).count();
        let mut text = format!("{}: {}", shortened(&channel.name, 80), channel.rows_found());
        let samples = |runs: &[Gap]| runs.iter().map(|run| run.count).sum::<usize>();
        let is_apart = settings.lone_spikes != LoneSpikes::Filtered;
        let repairs = [
            (samples(&channel.filled), "missing sample(s) filled"),
            (channel.spikes.len(), "spike(s) replaced"),
            (
                channel.lone_spikes.len() * usize::from(is_apart),
                "sample(s) of lone spikes kept from the filters",
            ),
            (channel.jumps.len(), "jump(s) moved to the trend"),
        ];
        text.extend(
            repairs.iter().filter(|repair| repair.0 > 0).map(|(count, what)| format!("; {count} {what}")),
        );
        if channel.imfs.is_empty() {
            text += &format!("\n{}", words(&why_no_imfs(channel.end_reason, settings)));
        } else if matches!(channel.end_reason, EndReason::MaxImfs | EndReason::MaskLimit) {
            text += &format!("; ended by {}, so the trend still oscillates", channel.end_reason);
        }

        text += &format!("\n{}", rows_table(channel, period));
        text.extend(channel.warnings.iter().map(|problem| format!("Note: {}\n", words(problem))));

        let has_searched = matches!(settings.curve_rule, CurveRule::Search | CurveRule::Waveforms);
        if has_searched
            && channel.imfs.get(seasons).is_some_and(|first| first.imf.stop_reason != StopReason::Followed)
        {
            text += "Nothing stood out enough to be followed, so fixed filters made all rows.\n";
        }
        if settings.curve_rule == CurveRule::Sweeps
            && channel.imfs.get(seasons).is_some_and(|first| first.imf.stop_reason == StopReason::Followed)
        {
            text += "Fixed filters would have divided or mixed a sweep or close tones, so they were tracked. A replay at another length or rate, \
                a stream and a cube get the fixed schedule instead.\n";
        }
        if self.has_lost_tracks {
            text += "The replay's tracks belong to another length or rate, so its fixed schedule was used.\n";
        }
        text.extend(channel.cut_sweep.map(|imfs| words(&sweep_advice(imfs)) + "\n"));
        if let Some(summed) = channel.summed.as_ref().filter(|summed| !summed.is_empty()) {
            text += &format!("sum = {}\n", summed.join(" + "));
        }
        if let Some(cosines) = channel.orthogonality.as_ref().filter(|cosines| !cosines.is_empty()) {
            let numbers = (1..=cosines.len()).map(|number| number.to_string());
            let mut rows = vec![["cosine".into()].into_iter().chain(numbers.clone()).collect::<Vec<_>>()];
            rows.extend(numbers.zip(cosines).map(|(label, row)| {
                [label].into_iter().chain(row.iter().map(|cosine| format!("{cosine:.3}"))).collect()
            }));
            text += &format!("\n{}", table(&rows, &[]));
        }
        text
    }
}

impl ChannelReport {
    /// Such as `3 IMF(s) and the trend`.
    pub fn rows_found(&self) -> String {
        match self.imfs.iter().filter(|imf| imf.season.is_some()).count() {
            0 => format!("{} IMF(s) and the trend", self.imfs.len()),
            seasons => format!("{seasons} season(s), {} IMF(s) and the trend", self.imfs.len() - seasons),
        }
    }
}

fn rows_table(channel: &ChannelReport, period: &str) -> String {
    let headings =
        ["IMF", period, "band", "amplitude", "energy", "error", "p (noise)", "mask", "steps", "stop"];
    let sized = |label: String, period: Option<f64>, size: Size| {
        vec![
            label,
            period.map_or("-".into(), number),
            size.periods.map_or("-".into(), band),
            number(size.amplitude),
            format!("{:.2}%", 100.0 * size.energy_share),
            size.relative_error.map_or("-".into(), percentage),
        ]
    };
    let mut rows = vec![headings.map(String::from).to_vec()];
    for (index, entry) in channel.imfs.iter().enumerate() {
        let (imf, mut row) = (entry.imf, sized((index + 1).to_string(), entry.mean_period, entry.size));
        let order = entry.order.map_or(String::new(), |order| format!(" order {order}"));
        let remark = if imf.significant { "" } else { " (not significant)" };
        let mask = (imf.mask_length * 100.0).round() / 100.0;
        let p_value =
            entry.p_value.map_or("-".into(), |p| if p < 1e-3 { "<0.001".into() } else { format!("{p:.3}") });
        row.extend([
            p_value,
            mask.to_string(),
            imf.steps.to_string(),
            format!(
                "{}{order}{remark}",
                entry.season.map_or(imf.stop_reason.to_string(), |_| "season".into())
            ),
        ]);
        rows.push(row);
    }
    rows.push(sized("trend".into(), None, channel.trend));
    // The p-value, the error and the band, where no row has one.
    for column in [6, 5, 2] {
        if rows[1..].iter().all(|row| row.get(column).is_none_or(|cell| cell == "-")) {
            rows.iter_mut().filter(|row| row.len() > column).for_each(|row| drop(row.remove(column)));
        }
    }
    table(&rows, &[rows[0].len() - 1])
}
