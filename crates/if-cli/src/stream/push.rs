//! Takes lines into a stream, up to the first that it must refuse.

use if_io::Line;
use if_io::sampling::Pace;
use iterfilt::{Due, Place, Problem, ProblemKind, Reading};

use super::state::State;

/// How many samples are absent before each line. The error says which is at fault.
pub fn absent_before(
    pace: &mut Pace,
    lines: &[Line],
    reading: &Reading,
) -> Result<Vec<usize>, (usize, Problem)> {
    let absent = |(index, line): (usize, &Line)| {
        let count = line
            .when
            .map_or(Ok(0), |when| pace.absent_before(when, reading.rate.is_some(), reading.fill.is_some()));
        count.map_err(|problem| (index, of_time(problem, line)))
    };
    lines.iter().enumerate().map(absent).collect()
}

fn of_time(problem: Problem, line: &Line) -> Problem {
    problem.after(format!("the time {:?} ", line.time)).with_value(&line.time).at([Place::Line(line.number)])
}

pub fn channels(lines: &[Line], count: usize) -> Vec<Vec<f64>> {
    (0..count).map(|channel| lines.iter().map(|line| line.samples[channel]).collect()).collect()
}

impl State {
    /// Refuses a first line that does not follow what has come. A gap after a history is likelier the wrong file.
    pub fn check_next(&self, line: &Line, reading: &Reading) -> Result<(), Problem> {
        let absent =
            absent_before(&mut self.pace.clone().unwrap_or_default(), std::slice::from_ref(line), reading);
        match absent.map_err(|own| own.1)?[0] {
            count @ 1.. if self.ledger.count == 0 && reading.fill.is_none() => {
                let remedy = "give what came just before, or to predict what is absent add `fill=predict`";
                let fault = format!("is {} steps after the history's last", count + 1);
                Err(of_time(Problem::new(ProblemKind::UnevenTime, fault, remedy), line))
            }
            _ => Ok(()),
        }
    }

    /// Gives the rows that are due, and the fault in any line that was not taken.
    pub fn push(&mut self, mut lines: &[Line], reading: &Reading) -> Result<(Due, Option<Problem>), Problem> {
        let mut fault = None;
        let due = loop {
            match self.push_all(lines, reading) {
                Ok(due) => break due,
                Err((index, problem)) if index < lines.len() => {
                    (lines, fault) = (&lines[..index], Some(problem))
                }
                Err((_, problem)) => return Err(problem),
            }
        };
        let has_times = self.names.as_ref().is_some_and(|names| names.time.is_some());
        for line in lines {
            self.ledger.take(line);
            self.times.extend(has_times.then(|| line.time.clone()));
        }
        Ok((due, fault))
    }

    /// An error changes nothing, and says which line is at fault.
    fn push_all(&mut self, lines: &[Line], reading: &Reading) -> Result<Due, (usize, Problem)> {
        let (mut pace, samples) =
            (self.pace.clone().unwrap_or_default(), channels(lines, self.filters.channels()));
        let absent = absent_before(&mut pace, lines, reading)?;
        let due = self.filters.push_after(&absent, &Vec::from_iter(samples.iter().map(Vec::as_slice)));
        let due = due.map_err(|error| in_its_line(error.into(), lines))?;
        self.pace = Some(pace);
        Ok(due)
    }
}

/// Words a sample's fault by its line, and gives that line's index.
pub fn in_its_line(problem: Problem, lines: &[Line]) -> (usize, Problem) {
    let index = |place: &Place| if let Place::Index(index) = place { Some(*index) } else { None };
    let Some(index) = problem.places().iter().find_map(index) else { return (usize::MAX, problem) };
    let (value, remedy) = (problem.value().unwrap_or_default(), problem.remedy().clone());
    let (fault, remedy) = match problem.kind() {
        ProblemKind::Marker => (format!("{value} looks like a marker for missing data"), remedy),
        ProblemKind::NotPositive => (format!("{value} has no logarithm"), remedy),
        ProblemKind::Gap => (
            "the sample is missing, with nothing to predict it from".into(),
            "give a history and `fill=predict`, or skip the first lines".into(),
        ),
        _ => (problem.fault().to_string(), remedy),
    };
    (
        index,
        Problem::new(problem.kind(), fault, remedy).with_value(value).at([Place::Line(lines[index].number)]),
    )
}
