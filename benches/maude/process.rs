//! Running the two programs. Peak memory comes from Linux's `/proc`.

use anyhow::{Context, Result, bail, ensure};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

pub const OVERLINE: &str = env!("CARGO_BIN_EXE_overline");
/// Seconds of processor time and kilobytes of address space for Maude, and a stack for deep terms.
const MAUDE: &str = "ulimit -t 600; ulimit -v 16000000; ulimit -s 4000000; exec maude -no-banner -no-wrap -no-advise -batch \"$0\"";

pub struct Usage {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status: String = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    Some(status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

fn measure(command: &mut Command) -> Result<Usage> {
    let start: Instant = Instant::now();
    let mut child: Child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
    let (process, mut output): (u32, String) = (child.id(), String::new());
    let sampler = std::thread::spawn(move || {
        let samples = std::iter::from_fn(|| peak_megabytes(process))
            .inspect(|_| std::thread::sleep(Duration::from_millis(20)));
        samples.fold(0.0, f64::max)
    });
    child.stdout.take().context("no output")?.read_to_string(&mut output)?;
    ensure!(child.wait()?.success(), "{command:?} failed; is Maude installed?");
    Ok(Usage { seconds: start.elapsed().as_secs_f64(), megabytes: sampler.join().unwrap_or(0.0), output })
}

pub fn maude(program: &Path) -> Result<Usage> {
    measure(Command::new("sh").args(["-c", MAUDE]).arg(program))
}

pub fn overline(program: &Path) -> Result<Usage> {
    measure(Command::new(OVERLINE).arg("run").arg(program))
}

pub struct Debugger(Child, BufReader<ChildStdout>);

impl Debugger {
    pub fn open(program: &Path) -> Result<Debugger> {
        let mut child: Child = Command::new(OVERLINE)
            .arg(program)
            .args(["--json", "--sharing", "on"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let output: ChildStdout = child.stdout.take().context("no output")?;
        Ok(Debugger(child, BufReader::new(output)))
    }

    pub fn send(&mut self, command: &str) -> Result<serde_json::Value> {
        let mut line: String = String::new();
        writeln!(self.0.stdin.as_mut().context("no input")?, "{command}")?;
        self.1.read_line(&mut line)?;
        match serde_json::from_str::<serde_json::Value>(&line)? {
            reply if reply["error"].is_null() => Ok(reply),
            reply => bail!("{command}: {}", reply["error"]),
        }
    }

    pub fn peak_megabytes(&self) -> Result<f64> {
        peak_megabytes(self.0.id()).context("no figure for memory")
    }
}

impl Drop for Debugger {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
