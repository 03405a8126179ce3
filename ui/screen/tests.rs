//! What cannot be tried through the binary: a flood of random events, and a panic.

use super::*;
use crate::cli::Cli;
use clap::Parser;
use crossterm::event::{KeyEvent, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use ratatui::backend::TestBackend;

/// All but `v`, which would start an editor.
const CHARACTERS: &str = "ssssssnnnSNoOcCgbKwWuHfprMaBLeEm=|DiAPtT!:/?hjkl[]]]]RYXQx>+-d 01234567.()é漢";

fn event() -> impl Strategy<Value = Event> {
    use {
        KeyCode::*,
        MouseEventKind::{Down as Press, ScrollDown, ScrollUp},
    };
    let named = [
        Enter, Enter, Enter, Enter, Esc, Esc, Tab, BackTab, Backspace, Delete, Up, Down, Down, Left, Right,
        Home, End, PageUp, PageDown,
    ];
    let key = |codes: Vec<KeyCode>| {
        proptest::sample::select(codes).prop_map(|code| Event::Key(KeyEvent::from(code)))
    };
    let mouse = (
        proptest::sample::select(vec![
            Press(MouseButton::Left),
            Press(MouseButton::Left),
            ScrollUp,
            ScrollDown,
        ]),
        0..100_u16,
        0..30_u16,
    );
    prop_oneof![
    10 => key(CHARACTERS.chars().map(Char).collect()),
    8 => key(named.to_vec()),
    3 => mouse.prop_map(|(kind, column, row)| Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE })),
    1 => (prop_oneof![1..4_u16, 38..44_u16, 40..180_u16], prop_oneof![1..4_u16, 11..15_u16, 12..50_u16]).prop_map(|(width, height)| Event::Resize(width, height)),
    ]
}

#[test]
fn random_keys_clicks_and_sizes_never_panic() {
    let files = [
        "examples/third.maude",
        "examples/bank.maude",
        "examples/jugs.maude",
        "examples/primes.maude",
        "examples/parity.obj",
        "examples/rabbits.ap",
        "tests/inputs/names.maude",
        "tests/inputs/version-1.ron",
        "sessions/10-older-models.ron",
        "sessions/13-aplan.ron",
    ];
    let cases = std::env::var("PROPTEST_CASES").map_or(100, |count| count.parse().unwrap());
    let mut runner = TestRunner::new_with_rng(
        Config { cases, failure_persistence: None, max_shrink_iters: 300, ..Config::default() },
        TestRng::deterministic_rng(RngAlgorithm::ChaCha),
    );
    let commands = Cell::new(0);
    let test = |(file, events): (&str, Vec<Event>)| {
        let cli = Cli::parse_from(["overline", file, "--max-steps", "3000"]);
        let mut host = if file.ends_with(".ron") {
            Host::replay(&cli.input.files[0], &cli.options)
        } else {
            Host::open(&cli.input, &cli.options)
        }
        .unwrap();
        let (mut app, theme) =
            (App::new(&mut host, keys::Keys::new(&Default::default()).unwrap()), Theme::new(false));
        let mut terminal = ratatui::Terminal::new(TestBackend::new(80, 24)).unwrap();
        for event in events {
            if let Event::Resize(width, height) = event {
                terminal.backend_mut().resize(width, height);
            }
            let writes =
                |line: &str| ["save", "export", "graph", "learn"].iter().any(|name| line.starts_with(name));
            if let Some(Request::Command(line)) = app.handle(&event)
                && !writes(&line)
            {
                app.execute(&line, &|_| false);
                commands.update(|count| count + 1);
            }
            app.fill_history(&|_| false);
            terminal
                .draw(|frame| {
                    layout::draw(frame, &mut app, &theme);
                    layout::draw_progress(frame, &Progress::default(), &theme);
                })
                .unwrap();
        }
        Ok(())
    };
    runner
        .run(&(proptest::sample::select(files.to_vec()), proptest::collection::vec(event(), 150..250)), test)
        .unwrap();
    assert!(commands.get() > 10 * cases);
}

/// It starts itself again in a pseudo-terminal, to panic there.
#[cfg(unix)]
#[test]
fn a_panic_restores_the_terminal_before_it_is_reported() {
    if std::env::var_os("PANIC_ON_SCREEN").is_some() {
        std::mem::forget(Terminal::enter().unwrap());
        panic!("on purpose");
    }
    let pair = portable_pty::native_pty_system().openpty(Default::default()).unwrap();
    let mut command = portable_pty::CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["a_panic_restores", "--nocapture"]);
    command.env("PANIC_ON_SCREEN", "1");
    command.env("RUST_BACKTRACE", "0");
    let (mut child, mut bytes) = (pair.slave.spawn_command(command).unwrap(), Vec::new());
    drop(pair.slave);
    // A closed pseudo-terminal reads as an error.
    _ = std::io::Read::read_to_end(&mut pair.master.try_clone_reader().unwrap(), &mut bytes);
    let mut parser = vt100::Parser::new(100, 100, 0);
    parser.process(&bytes);
    assert!(!child.wait().unwrap().success() && String::from_utf8_lossy(&bytes).contains("\x1b[?1049h"));
    assert!(!parser.screen().alternate_screen() && parser.screen().contents().contains("on purpose"));
    assert_eq!(parser.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    assert!(format!("{:?}", pair.master.get_termios().unwrap().local_flags).contains("ICANON"));
}
