//! The screen. It holds no debugger logic: a key either moves the view or sends a command.

mod actions;
mod app;
mod config;
mod editor;
mod events;
mod hints;
mod keys;
mod layout;
mod list;
mod panes;
mod prompt;
mod scene;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;

use crate::batch;
use crate::cli::Status;
use crate::host::Host;
use anyhow::Result;
use app::{App, Request};
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use overline::internal::{Progress, Severity};
use ratatui::buffer::Buffer;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::time::{Duration, Instant};
use terminal::Terminal;
use theme::Theme;

/// How often a long command shows its progress and looks for a key.
const REFRESH: Duration = Duration::from_millis(40);
/// How often an idle screen looks for changes from outside.
const IDLE: Duration = Duration::from_millis(300);

struct Screen {
    terminal: Terminal,
    theme: Theme,
    /// The last frame, over which progress is drawn.
    frame: Buffer,
    /// What was typed while a command ran.
    typed_ahead: VecDeque<Event>,
}

impl Screen {
    fn draw(&mut self, app: &mut App<'_>) -> Result<()> {
        let drawn = self.terminal.inner.draw(|frame| {
            layout::draw(frame, app, &self.theme);
            self.theme.finish(frame.buffer_mut());
        })?;
        self.frame.clone_from(drawn.buffer);
        Ok(())
    }

    /// Returns whether the user wants a pause.
    fn show_progress(&mut self, progress: &Progress) -> Result<bool> {
        self.terminal.inner.draw(|frame| {
            if frame.area() == self.frame.area {
                frame.buffer_mut().clone_from(&self.frame);
            }
            layout::draw_progress(frame, progress, &self.theme);
            self.theme.finish(frame.buffer_mut());
        })?;
        while event::poll(Duration::ZERO)? {
            match event::read()? {
                Event::Key(key) if key.kind == KeyEventKind::Release => {}
                Event::Key(key)
                    if matches!(
                        (key.code, key.modifiers),
                        (KeyCode::Esc, _) | (KeyCode::Char('c'), KeyModifiers::CONTROL)
                    ) =>
                {
                    self.typed_ahead.clear();
                    return Ok(true);
                }
                event @ Event::Key(key) if key.code == KeyCode::Char('q') && self.typed_ahead.is_empty() => {
                    self.typed_ahead.push_back(event);
                    return Ok(true);
                }
                event => self.typed_ahead.push_back(event),
            }
        }
        Ok(false)
    }

    fn next_event(&mut self, patience: Duration) -> Result<Option<Event>> {
        match self.typed_ahead.pop_front() {
            None if event::poll(patience.min(IDLE))? => Ok(Some(event::read()?)),
            event => Ok(event),
        }
    }
}

pub fn run(host: &mut Host, is_ascii: bool) -> Result<Status> {
    let config = config::Config::load()?;
    let theme: Theme = Theme::new(is_ascii).with_colours(&config)?;
    let mut app: App<'_> = App::new(host, keys::Keys::new(&config)?);
    let screen = RefCell::new(Screen {
        terminal: Terminal::enter()?,
        theme,
        frame: Buffer::default(),
        typed_ahead: VecDeque::new(),
    });
    let (mut is_stale, mut shown_since): (bool, Instant) = (true, Instant::now());
    loop {
        is_stale |= screen.borrow_mut().terminal.was_resumed()?;
        // A resize before the first look for events sends none.
        is_stale |= crossterm::terminal::size()
            .is_ok_and(|(width, height)| screen.borrow().frame.area.as_size() != (width, height).into());
        if is_stale {
            screen.borrow_mut().draw(&mut app)?;
        }
        let pause: Option<Duration> = app.player.and_then(|player| player.pause(&app.host.debugger));
        let event: Option<Event> = screen
            .borrow_mut()
            .next_event(pause.map_or(IDLE, |pause| pause.saturating_sub(shown_since.elapsed())))?;
        is_stale = event.as_ref().is_some_and(
            |event| !matches!(event, Event::Mouse(mouse) if mouse.kind == event::MouseEventKind::Moved),
        );
        is_stale |= event.is_none() && app.notice_change();
        let due: Cell<Instant> = Cell::new(Instant::now() + REFRESH);
        let monitor = |progress: &Progress| {
            Instant::now() >= due.get() && {
                due.set(Instant::now() + REFRESH);
                screen.borrow_mut().show_progress(progress).unwrap_or(true)
            }
        };
        let request: Option<Request> = match event {
            Some(event) => app.handle(&event),
            None if app.player.is_some() && pause.is_none_or(|pause| shown_since.elapsed() >= pause) => {
                Some(Request::Command("advance".to_owned()))
            }
            None => app.host.opening.take().map(Request::Command),
        };
        match request {
            None => {}
            Some(Request::Suspend) => terminal::suspend(),
            Some(Request::Command(line)) if app.execute(&line, &monitor) => {
                (is_stale, shown_since) = (true, Instant::now())
            }
            Some(Request::Command(_)) => break,
        }
        app.fill_history(&monitor);
    }
    std::mem::forget(app);
    drop(screen);
    // They would be lost with the alternate screen.
    batch::report(&host.diagnostics, Severity::Warning);
    Ok(Status::Done)
}
