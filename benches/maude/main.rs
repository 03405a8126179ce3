//! overline beside Maude, in one run. `cargo bench -- WORD…` takes only the rows that have a word.

mod latency;
mod process;

use anyhow::{Result, ensure};
use process::{Debugger, Usage, maude, overline};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// The best of so many runs counts.
const RUNS: usize = 3;

/// The lines of the output that both programs have to agree on, without white space.
fn answers(output: &str) -> Vec<String> {
    let dense =
        |line: &str| line.split("rewrites").next().unwrap_or_default().split_whitespace().collect::<String>();
    let results = output.lines().filter(|line| line.starts_with("result"));
    results.chain(output.lines().rfind(|line| line.starts_with("states"))).map(dense).collect()
}

/// Seconds for `continue` with the history kept, and the peak memory in megabytes.
fn recorded(program: &Path, setup: &[String]) -> Result<(f64, f64)> {
    let start: Instant = Instant::now();
    let mut debugger: Debugger = Debugger::open(program)?;
    setup.iter().try_for_each(|line| debugger.send(line).map(drop))?;
    ensure!(debugger.send("continue")?["stop"] == "end", "{} did not end", program.display());
    Ok((start.elapsed().as_secs_f64(), debugger.peak_megabytes()?))
}

fn compare(program: &Path) -> Result<[f64; 2]> {
    let mut best: [f64; 5] = [f64::INFINITY; 5];
    for _ in 0..RUNS {
        let (theirs, ours): (Usage, Usage) = (maude(program)?, overline(program)?);
        ensure!(
            answers(&theirs.output) == answers(&ours.output),
            "{}: the answers differ",
            program.display()
        );
        let (seconds, megabytes) = recorded(program, &[])?;
        let sample: [f64; 5] = [theirs.seconds, ours.seconds, seconds, theirs.megabytes, megabytes];
        best = std::array::from_fn(|index| best[index].min(sample[index]));
    }
    let ([theirs, run, kept, their_memory, memory], name) =
        (best, program.file_stem().unwrap_or_default().display());
    println!(
        "| {name} | {theirs:.2} | {:.2}× | {:.2}× | {their_memory:.0} | {memory:.0} |",
        run / theirs,
        kept / theirs
    );
    Ok([run / theirs, kept / theirs])
}

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs"))?;
    let mut programs: Vec<PathBuf> =
        entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
    programs.retain(|path| is_wanted(&path.file_stem().unwrap_or_default().to_string_lossy()));
    programs.sort();
    if !programs.is_empty() {
        println!(
            "| Program | Maude, s | `run` | Recorded | Maude, MB | Recorded, MB |\n| --- | --- | --- | --- | --- | --- |"
        );
        let ratios: Vec<[f64; 2]> =
            programs.iter().map(|program| compare(program)).collect::<Result<Vec<[f64; 2]>>>()?;
        let mean = |column: usize| {
            (ratios.iter().map(|ratio| ratio[column].ln()).sum::<f64>() / ratios.len() as f64).exp()
        };
        println!("| Geometric mean | | {:.2}× | {:.2}× | | |\n", mean(0), mean(1));
    }
    let folder = tempfile::tempdir()?;
    latency::MEASURES
        .iter()
        .filter(|measure| is_wanted(measure.0))
        .try_for_each(|measure| measure.1(folder.path()))
}
