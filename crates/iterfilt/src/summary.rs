//! A channel's result as a table, as the command, Python and `Display` show it.

use if_core::{CurveRule, EndReason, LoneSpikes, StopReason};
use if_io::Problem;

use crate::Units;
use crate::remarks::{sweep_advice, why_no_imfs};
use crate::report::{ChannelReport, Gap, ImfReport, Report, Size};
use crate::text::{band, number, percentage, shortened, table, three_digits};

impl Report {
    /// The summary of one of its channels. `words` makes a sentence of each remark.
    pub fn summary(&self, channel: &ChannelReport, words: &dyn Fn(&Problem) -> String) -> String {
        let settings = &self.settings;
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

        text += &format!("\n{}", self.rows_table(channel));
        text.extend(channel.warnings.iter().map(|problem| format!("Note: {}\n", words(problem))));

        let has_searched = matches!(settings.curve_rule, CurveRule::Search | CurveRule::Waveforms);
        if has_searched
            && channel.imfs.get(seasons).is_some_and(|first| first.imf.stop_reason != StopReason::Followed)
        {
            text += "Nothing stood out enough to be tracked, so fixed filters made all components.\n";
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

impl Report {
    /// A column that no component has a figure for is left out.
    fn rows_table(&self, channel: &ChannelReport) -> String {
        let units = Units::new((self.time_step, &self.time_unit));
        let is_in_hertz = units.hertz().is_some();
        // A bare rate may well be in hertz.
        let has_frequencies = is_in_hertz || self.time_unit.is_empty() && self.time_step < 1.0;
        let period = match shortened(&self.time_unit, 20).as_str() {
            _ if !self.shape.is_empty() => "wavelength".into(),
            "" => "mean period".into(),
            unit => format!("mean period ({unit})"),
        };
        let of_imfs = |cell: &dyn Fn(&ImfReport) -> Option<String>| {
            channel.imfs.iter().map(cell).chain([None]).collect()
        };
        let of_all = |cell: &dyn Fn(Size) -> Option<String>| -> Vec<Option<String>> {
            channel.imfs.iter().map(|imf| imf.size).chain([channel.trend]).map(cell).collect()
        };
        let in_units = |[shortest, longest]: [f64; 2]| {
            band(if is_in_hertz {
                [longest, shortest].map(|own| units.frequency(own))
            } else {
                [shortest, longest]
            })
        };
        let labels = (1..=channel.imfs.len()).map(|number| number.to_string()).chain(["trend".into()]);
        let columns = [
            ("IMF", labels.map(Some).collect()),
            (&period, of_imfs(&|imf| imf.mean_period.filter(|_| !is_in_hertz).map(number))),
            (
                if is_in_hertz { "frequency (Hz)" } else { "frequency" },
                of_imfs(&|imf| imf.mean_frequency.filter(|_| has_frequencies).map(number)),
            ),
            (
                if has_frequencies && !is_in_hertz { "band of periods" } else { "band" },
                of_all(&|size| size.periods.map(in_units)),
            ),
            ("amplitude", of_all(&|size| Some(number(size.amplitude)))),
            ("energy", of_all(&|size| Some(format!("{:.2}%", 100.0 * size.energy_share)))),
            ("error", of_all(&|size| size.relative_error.map(percentage))),
            (
                "damping",
                of_imfs(&|imf| imf.damping_ratio.map(|own| format!("{}%", three_digits(100.0 * own)))),
            ),
            (
                "kurtosis",
                of_imfs(&|imf| imf.kurtosis.filter(|_| has_frequencies).map(|own| format!("{own:.1}"))),
            ),
            ("envelope peak", of_imfs(&|imf| imf.envelope_peak.map(number))),
            (
                "p (noise)",
                of_imfs(&|imf| {
                    imf.p_value.map(|p| if p < 1e-3 { "<0.001".into() } else { format!("{p:.3}") })
                }),
            ),
            ("mask", of_imfs(&|own| Some(((own.imf.mask_length * 100.0).round() / 100.0).to_string()))),
            ("steps", of_imfs(&|own| Some(own.imf.steps.to_string()))),
            ("stop", of_imfs(&|imf| Some(why_it_stopped(imf)))),
        ];
        let columns: Vec<_> = columns.iter().filter(|column| column.1.iter().any(Option::is_some)).collect();
        let mut rows = vec![columns.iter().map(|column| column.0.to_string()).collect::<Vec<_>>()];
        for row in 0..=channel.imfs.len() {
            let filled = columns.iter().rposition(|column| column.1[row].is_some()).unwrap_or(0);
            rows.push(
                columns[..=filled].iter().map(|column| column.1[row].clone().unwrap_or("-".into())).collect(),
            );
        }
        table(&rows, &[columns.len() - usize::from(!channel.imfs.is_empty())])
    }
}

fn why_it_stopped(entry: &ImfReport) -> String {
    let order = entry.order.map_or(String::new(), |order| format!(" order {order}"));
    let remark = if entry.imf.significant { "" } else { " (not significant)" };
    format!("{}{order}{remark}", entry.season.map_or(entry.imf.stop_reason.to_string(), |_| "season".into()))
}
