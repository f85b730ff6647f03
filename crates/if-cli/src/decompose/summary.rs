//! The table on standard output.

use iterfilt::remarks::{NOTHING_FOLLOWED, band, percentage, sweep_advice, why_no_imfs};
use iterfilt::report::{ChannelReport, Gap, Size};
use iterfilt::{CurveRule, EndReason, LoneSpikes, Record, Report, Settings, StopReason, input_name};

use crate::flags::with_flags;
use crate::terminal::{number, plain, shortened, step, table};

/// On standard error, if an output has taken standard output.
pub fn show(text: &str, is_stdout_taken: bool) -> crate::failure::Result<()> {
    if is_stdout_taken {
        let _ = std::io::Write::write_all(&mut std::io::stderr(), text.as_bytes());
        return Ok(());
    }
    Ok(crate::terminal::print(text)?)
}

pub fn text(report: &Report, record: &Record) -> String {
    let unit = shortened(&report.time_unit, 20);
    let sides: Vec<String> = report.shape.iter().map(usize::to_string).collect();
    let (size, period) = match unit.as_str() {
        _ if !sides.is_empty() => (format!("a field of {} cells", sides.join(" x ")), "wavelength".into()),
        "" => (format!("{} samples", report.samples), "mean period".into()),
        _ => (format!("{} samples", report.samples), format!("mean period ({unit})")),
    };
    let mut text = format!("{}: {size}", plain(&input_name(report.input.as_ref())));
    if record.sampling().is_some() && (unit != "samples" || report.time_step != 1.0) {
        let step = step(report.time_step);
        text += format!(", one every {step} {unit}").trim_end();
    }
    if let Some(time) = record.time() {
        text += &format!("; time from \"{}\"", shortened(&time.name, 40));
    }
    if let Some(points) = report.grid {
        text += &format!(
            "\nthe times are uneven or out of order: filtered at {points} even ones, and given back at the file's own"
        );
    }
    if let Some((path, noise)) = report.noise.as_ref().zip(record.noise()) {
        let names: Vec<&str> = noise.channels().iter().map(|channel| channel.name.as_str()).collect();
        text += &format!(
            "\nnoise from \"{}\" in {}",
            shortened(&names.join(", "), 60),
            plain(&input_name(path.as_ref()))
        );
    }
    let method = report.preset.as_ref().map_or("replayed".into(), |preset| format!("{preset} preset"));
    let joint = if report.joint && report.channels.len() > 1 { ", jointly" } else { "" };
    text += &format!("\n{method}{joint}, {} engine, {:.3} s\n", report.engine, report.seconds);
    text.extend(report.channels.iter().map(|channel| channel_text(channel, &report.settings, &period)));
    text
}

fn channel_text(channel: &ChannelReport, settings: &Settings, period: &str) -> String {
    let seasons = channel.imfs.iter().filter(|imf| imf.season.is_some()).count();
    let mut text = format!("\n{}: {}", shortened(&channel.name, 80), rows_found(channel));
    let samples = |runs: &[Gap]| runs.iter().map(|run| run.count).sum::<usize>();
    let is_apart = settings.lone_spikes != LoneSpikes::Filtered;
    let repairs = [
        (samples(&channel.filled), "missing sample(s) filled"),
        (channel.spikes.len(), "spike(s) replaced"),
        (channel.lone_spikes.len() * usize::from(is_apart), "sample(s) of lone spikes kept from the filters"),
        (channel.jumps.len(), "jump(s) moved to the trend"),
    ];
    text.extend(
        repairs.iter().filter(|repair| repair.0 > 0).map(|(count, what)| format!("; {count} {what}")),
    );
    if channel.imfs.is_empty() {
        text += &format!("\n{}", with_flags(&why_no_imfs(channel.end_reason, settings)));
    } else if matches!(channel.end_reason, EndReason::MaxImfs | EndReason::MaskLimit) {
        text += &format!("; ended by {}, so the trend still oscillates", channel.end_reason);
    }

    text += &format!("\n{}", rows_table(channel, period));
    if channel.trend.periods.is_some()
        && sizes(channel).all(|size| size.relative_error.is_none())
        && sizes(channel).any(|size| size.amplitude > 0.0)
    {
        text += "The errors of so long a record take time; add --errors OUT to have them.\n";
    }
    text.extend(channel.warnings.iter().map(|problem| format!("Note: {}\n", with_flags(problem))));

    let has_searched = matches!(settings.curve_rule, CurveRule::Search | CurveRule::Waveforms);
    if has_searched
        && channel.imfs.get(seasons).is_some_and(|first| first.imf.stop_reason != StopReason::Followed)
    {
        text += &format!("{NOTHING_FOLLOWED}\n");
    }
    text.extend(channel.cut_sweep.map(|imfs| with_flags(&sweep_advice(imfs)) + "\n"));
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

pub fn rows_found(channel: &ChannelReport) -> String {
    match channel.imfs.iter().filter(|imf| imf.season.is_some()).count() {
        0 => format!("{} IMF(s) and the trend", channel.imfs.len()),
        seasons => format!("{seasons} season(s), {} IMF(s) and the trend", channel.imfs.len() - seasons),
    }
}

fn sizes(channel: &ChannelReport) -> impl Iterator<Item = Size> {
    channel.imfs.iter().map(|imf| imf.size).chain([channel.trend])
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
