//! However the screen ends or pauses, the terminal is usable and no process is left.

use crate::terminal::*;
use std::io::Write;

fn running() -> Terminal {
    let mut terminal =
        Terminal::open(80, 24, &["benches/programs/numbers.maude", "--term", "longest(100000000000, 0)"]);
    terminal.press("c", "Running");
    terminal
}

#[test]
fn a_signal_ends_an_idle_or_a_busy_screen() {
    for (name, status) in [("TERM", 143), ("HUP", 129)] {
        let mut idle = Terminal::open(80, 24, &["examples/third.maude"]);
        idle.see("? help");
        for mut terminal in [idle, running()] {
            terminal.signal(name);
            assert_eq!(terminal.expect_restored(), status);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_suspended_screen_gives_the_terminal_back_and_takes_it_again() {
    let mut terminal = Terminal::open(80, 24, &["examples/third.maude"]);
    terminal.press("sss", "step 3 ");
    for is_key in [true, false] {
        if is_key {
            terminal.keys.write_all(b"\x1a").unwrap()
        } else {
            terminal.signal("TSTP")
        }
        terminal.wait("restored terminal", |terminal| !terminal.parser.screen().alternate_screen());
        let stat = format!("/proc/{}/stat", terminal.child.process_id().unwrap());
        let is_stopped = |_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            std::fs::read_to_string(&stat).unwrap().contains(") T ")
        };
        assert!((0..3000).any(is_stopped));
        assert!(format!("{:?}", terminal.master.get_termios().unwrap().local_flags).contains("ICANON"));
        terminal.signal("CONT");
        terminal.see("step 3 ");
    }
    terminal.press("s", "step 4 ");
}

#[test]
fn an_interrupted_run_leaves_no_line_of_progress() {
    let arguments = ["run", "benches/programs/numbers.maude", "--term", "longest(100000000000, 0)"];
    let mut terminal = Terminal::spawn(200, 24, &arguments, &[]);
    terminal.see("rewrites");
    terminal.press("\x03", "stopped: ");
    assert_eq!(terminal.child.wait().unwrap().exit_code(), 3);
    let text = terminal.text();
    assert!(text.lines().all(|line| !line.contains("rewrites") || line.starts_with("--term")), "{text}");
}
