//! The table on standard output.

use iterfilt::report::ChannelReport;
use iterfilt::text::{plain, shortened, step};
use iterfilt::{Record, Report, Units, input_name};

use crate::flags::with_flags;

/// On standard error, if an output has taken standard output.
pub fn show(text: &str, is_stdout_taken: bool) -> iterfilt::Result<()> {
    if is_stdout_taken {
        let _ = std::io::Write::write_all(&mut std::io::stderr(), text.as_bytes());
        return Ok(());
    }
    crate::terminal::print(text)
}

pub fn text(report: &Report, record: &Record) -> String {
    let unit = shortened(&report.time_unit, 20);
    let sides: Vec<String> = report.shape.iter().map(usize::to_string).collect();
    let size = match sides.is_empty() {
        true => format!("{} samples", report.samples),
        false => format!("a field of {} cells", sides.join(" x ")),
    };
    let mut text = format!("{}: {size}", plain(&input_name(report.input.as_ref())));
    if let Some(rate) = Units::new(record.step_and_unit()).hertz() {
        text += &format!(" at {} Hz", rate as f32);
    } else if record.sampling().is_some() && (unit != "samples" || report.time_step != 1.0) {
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
    for channel in &report.channels {
        text += &format!("\n{}", report.summary(channel, &with_flags));
        if lacks_errors(channel) {
            text += "The errors of so long a record take time; add --errors OUT to have them.\n";
        }
    }
    text
}

fn lacks_errors(channel: &ChannelReport) -> bool {
    let sizes = || channel.imfs.iter().map(|imf| imf.size).chain([channel.trend]);
    channel.trend.periods.is_some()
        && sizes().all(|size| size.relative_error.is_none())
        && sizes().any(|size| size.amplitude > 0.0)
}
