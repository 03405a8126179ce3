//! A pseudo-terminal with the real binary in it.

use crate::support::project;
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(30);
pub const ESCAPE: &str = "\x1b";

pub struct Terminal {
    pub parser: vt100::Parser,
    output: Receiver<Vec<u8>>,
    pub keys: Box<dyn Write + Send>,
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
}

impl Terminal {
    pub fn open(cols: u16, rows: u16, arguments: &[&str]) -> Terminal {
        Terminal::open_with(cols, rows, arguments, &[])
    }

    pub fn open_with(cols: u16, rows: u16, arguments: &[&str], variables: &[(&str, &str)]) -> Terminal {
        let mut terminal = Terminal::spawn(cols, rows, arguments, variables);
        terminal.see("overline");
        terminal
    }

    pub fn spawn(cols: u16, rows: u16, arguments: &[&str], variables: &[(&str, &str)]) -> Terminal {
        let pair = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_overline"));
        command.args(arguments);
        command.cwd(project(""));
        command.env("TERM", "xterm-256color");
        command.env("XDG_CONFIG_HOME", project("tests/no-such-folder"));
        command.env("XDG_DATA_HOME", env!("CARGO_TARGET_TMPDIR"));
        command.env_remove("NO_COLOR");
        variables.iter().for_each(|(name, value)| command.env(name, value));
        let (child, mut reader, (sender, output)) =
            (pair.slave.spawn_command(command).unwrap(), pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 14];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                _ = sender.send(buffer[..count].to_vec());
            }
        });
        Terminal {
            parser: vt100::Parser::new(rows, cols, 0),
            output,
            keys: pair.master.take_writer().unwrap(),
            child,
            master: pair.master,
        }
    }

    pub fn text(&self) -> String {
        let screen = self.parser.screen();
        screen.rows(0, screen.size().1).map(|row| row.trim_end().to_owned() + "\n").collect()
    }

    #[track_caller]
    pub fn wait(&mut self, what: &str, is_ready: impl Fn(&Terminal) -> bool) {
        let deadline = Instant::now() + PATIENCE;
        while !is_ready(self) {
            let bytes = self.output.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            self.parser.process(&bytes.unwrap_or_else(|_| panic!("no {what} on\n{}", self.text())));
        }
    }

    #[track_caller]
    pub fn see(&mut self, text: &str) {
        self.wait(text, |terminal| terminal.text().contains(text));
    }

    #[track_caller]
    pub fn press(&mut self, keys: &str, expected: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self.see(expected);
    }

    /// Clicks on the first character of `text`, or so many columns beside it.
    #[track_caller]
    pub fn click(&mut self, text: &str, beside: isize, expected: &str) {
        let (row, column) = self
            .text()
            .lines()
            .enumerate()
            .find_map(|(row, line)| {
                Some((row + 1, line[..line.find(text)?].chars().count() as isize + 1 + beside))
            })
            .unwrap();
        self.press(&format!("\x1b[<0;{column};{row}M\x1b[<0;{column};{row}m"), expected);
    }

    /// A frame is whole once a later one has begun, so a prompt is opened and closed again.
    pub fn snapshot(&mut self) -> String {
        self.press(":settled", ":settled");
        self.keys.write_all(b"\x03").unwrap();
        self.wait("closed prompt", |terminal| {
            !terminal.text().contains("settled") && terminal.parser.screen().hide_cursor()
        });
        self.text()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    #[track_caller]
    pub fn expect_restored(&mut self) -> u32 {
        self.wait("restored terminal", |terminal| {
            !terminal.parser.screen().alternate_screen() && !terminal.parser.screen().hide_cursor()
        });
        assert_eq!(self.parser.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        let status = self.child.wait().unwrap().exit_code();
        assert!(format!("{:?}", self.master.get_termios().unwrap().local_flags).contains("ICANON"));
        status
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
    }
}
