//! Taking the terminal over, and giving it back however the program ends.

use anyhow::Result;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use std::io::{self, BufWriter, Stdout};
use std::sync::atomic::{AtomicBool, Ordering};

static WAS_RESUMED: AtomicBool = AtomicBool::new(false);

pub struct Terminal {
    pub inner: ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>,
}

fn take_over() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        EnableMouseCapture,
        EnableBracketedPaste,
        terminal::Clear(terminal::ClearType::All)
    )
}

fn restore() {
    _ = execute!(
        io::stdout(),
        DisableBracketedPaste,
        DisableMouseCapture,
        LeaveAlternateScreen,
        cursor::Show
    );
    _ = terminal::disable_raw_mode();
}

impl Terminal {
    pub fn enter() -> Result<Terminal> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));
        #[cfg(unix)]
        watch_signals()?;
        let terminal = Terminal {
            inner: ratatui::Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(
                1 << 16,
                io::stdout(),
            )))?,
        };
        take_over()?;
        Ok(terminal)
    }

    /// Whether something else has had the terminal, so that all of it has to be drawn again.
    pub fn was_resumed(&mut self) -> Result<bool> {
        let was_resumed: bool = WAS_RESUMED.swap(false, Ordering::Relaxed);
        if was_resumed {
            // With both buffers blank, the next frame is sent whole.
            self.inner.swap_buffers();
        }
        Ok(was_resumed)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// Lends the terminal out while `work` runs.
pub fn lend<T>(work: impl FnOnce() -> T) -> T {
    restore();
    let outcome: T = work();
    _ = take_over();
    WAS_RESUMED.store(true, Ordering::Relaxed);
    outcome
}

pub fn suspend() {
    #[cfg(unix)]
    lend(|| _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP));
}

/// A thread of its own ends the process, since the event loop may be busy, or may spin after a hang-up.
#[cfg(unix)]
fn watch_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    std::thread::spawn(move || {
        for signal in signals.forever() {
            // Holding the output keeps a frame from being drawn on the restored terminal.
            let _output = io::stdout().lock();
            if signal == SIGTSTP {
                suspend();
            } else {
                restore();
                std::process::exit(128 + signal);
            }
        }
    });
    Ok(())
}
