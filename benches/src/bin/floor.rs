//! The floor, for a benchmark in another process: each line of input is a length and a number of rows, and is answered
//! with the median seconds of a few runs.

use std::hint::black_box;
use std::time::Instant;

use if_benches::Floor;

fn main() {
    for line in std::io::stdin().lines().map_while(Result::ok) {
        let numbers: Vec<usize> = line.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        let [samples, rows] = numbers[..] else { return eprintln!("expected a length and a number of rows") };
        let mut floor = Floor::new(samples);
        let run = |_| {
            let start = Instant::now();
            let _rows = black_box(floor.run(rows));
            start.elapsed().as_secs_f64()
        };
        let mut times: Vec<f64> = (0..((1 << 18) / samples).max(3)).map(run).collect();
        times.sort_by(f64::total_cmp);
        println!("{}", times[times.len() / 2]);
    }
}
