//! Ctrl-C, and a line of progress on a terminal's stderr, for work without the screen.

use anyhow::Result;
use crossterm::terminal::{self, Clear, ClearType};
use crossterm::{cursor::MoveToColumn, execute, style::Print};
use overline::internal::{Progress, printable};
use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Shorter work shows nothing.
const QUIET: Duration = Duration::from_millis(700);
const REFRESH: Duration = Duration::from_millis(100);

pub struct Reporter {
    is_interrupted: Arc<AtomicBool>,
    due: Cell<Instant>,
    is_shown: Cell<bool>,
}

/// Replaces the cursor's line. It leaves room for the echo of Ctrl-C, which would else start a new one.
fn draw(text: &str) {
    let columns: u16 = terminal::size().map_or(0, |size| size.0);
    let text: String = text.chars().take(usize::from(columns).saturating_sub(" ^C".len())).collect();
    _ = execute!(io::stderr(), MoveToColumn(0), Print(text), Clear(ClearType::UntilNewLine));
}

fn can_draw() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

impl Reporter {
    /// A second Ctrl-C before the first has been noticed ends the process.
    pub fn new() -> Result<Reporter> {
        let is_interrupted: Arc<AtomicBool> = Arc::default();
        signal_hook::flag::register_conditional_default(signal_hook::consts::SIGINT, is_interrupted.clone())?;
        signal_hook::flag::register(signal_hook::consts::SIGINT, is_interrupted.clone())?;
        Ok(Reporter { is_interrupted, due: Cell::new(Instant::now() + QUIET), is_shown: Cell::new(false) })
    }

    /// Returns whether to stop.
    pub fn report(&self, progress: &Progress) -> bool {
        if Instant::now() >= self.due.get() {
            self.due.set(Instant::now() + REFRESH);
            if can_draw() {
                self.is_shown.set(true);
                draw(&progress.to_string().replace(" ·", ","));
            }
        }
        self.is_interrupted.swap(false, Ordering::Relaxed)
    }

    /// Sleeps, and returns whether Ctrl-C cut that short.
    pub fn wait(&self, pause: Duration) -> bool {
        let end: Instant = Instant::now() + pause;
        while Instant::now() < end && !self.is_interrupted.load(Ordering::Relaxed) {
            std::thread::sleep(end.saturating_duration_since(Instant::now()).min(REFRESH));
        }
        self.is_interrupted.swap(false, Ordering::Relaxed)
    }

    /// Makes way for other output.
    pub fn clear(&self) {
        if self.is_shown.take() {
            draw("");
        }
        self.due.set(Instant::now() + QUIET);
    }

    /// Forgets a Ctrl-C that came while nothing ran.
    pub fn begin(&self) {
        self.is_interrupted.store(false, Ordering::Relaxed);
        self.clear();
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Standard output that never lands on the line of progress, and has no control characters.
impl Write for &Reporter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.clear();
        io::stdout().write_all(printable(&String::from_utf8_lossy(bytes)).as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
