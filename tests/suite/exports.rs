//! Traces as text, LaTeX and DOT.

use crate::support::*;
use std::fs;
use std::process::Command;

fn trace(arguments: &[&str]) -> String {
    let (status, out, errors) = outcome(&mut overline(&[&["trace"], arguments].concat()));
    assert_eq!(status, 0, "{errors}");
    out
}

fn steps(text: &str) -> Vec<u64> {
    text.lines().filter_map(|line| line.split_whitespace().next()?.parse().ok()).collect()
}

#[test]
fn a_range_or_the_rewrites_are_lines_of_the_whole_trace() {
    let whole = trace(&["examples/third.maude"]);
    let lines: Vec<&str> = whole.split_inclusive('\n').collect();
    assert_eq!(trace(&["examples/third.maude", "--from", "9", "--to", "20"]), lines[9..=20].concat());
    assert_eq!(trace(&["examples/third.maude", "--at", "15"]), lines[15]);
    let rewrites: String =
        lines.iter().filter(|line| line.contains("→4") || !line.contains('→')).copied().collect();
    assert_eq!(trace(&["examples/third.maude", "--rewrites"]), rewrites);
    let (status, _, errors) = outcome(&mut overline(&["trace", "examples/third.maude", "--from", "900"]));
    assert!(status == 1 && errors.contains(&format!("the last is step {}", lines.len() - 1)), "{errors}");

    let mut driver = Driver::example("third");
    let [whole, rewrites] = [&whole, &rewrites].map(|text| text.replace("third.maude", "test.maude"));
    assert_eq!(driver.file("export all steps"), whole);
    assert_eq!(driver.file("export a.txt rewrites"), rewrites);
    driver.send("step 3");
    driver.send("note Look.");
    let part = driver.file("export a.txt 2..4");
    assert!(steps(&part) == [2, 3, 4] && part.contains("# Look.\n") && driver.0.step() == 3, "{part}");
    assert!(driver.file("export a.dot").starts_with("digraph step3 {"));
    assert!(driver.fault("export a.pdf").contains(".tex"));
}

#[test]
fn an_overlined_state_in_latex_and_dot() {
    for format in ["latex", "dot"] {
        insta::assert_snapshot!(format, trace(&["examples/marks.maude", "--at", "7", "--format", format]));
    }
}

#[test]
fn an_export_replaces_only_an_export() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("paper.tex"), "mine").unwrap();
    let program = project("examples/third.maude");
    let (_, out, errors) = outcome(
        overline(&[program.to_str().unwrap()])
            .current_dir(&folder)
            .write_stdin("export a.tex\nexport a.tex 0\nexport paper.tex\n"),
    );
    assert!(out.matches("Saved a.tex").count() == 2 && errors.contains("paper.tex exists"), "{errors}");
    assert_eq!(fs::read_to_string(folder.path().join("paper.tex")).unwrap(), "mine");
}

#[test]
#[ignore = "needs pdflatex and dot; .ci/run installs them"]
fn the_exports_compile_whatever_the_names_hold() {
    let folder = tempfile::tempdir().unwrap();
    let render = |tool: &str, arguments: &[&str], text: &str| {
        fs::write(folder.path().join("trace"), text).unwrap();
        let output = Command::new(tool).args(arguments).arg("trace").current_dir(&folder).output().unwrap();
        let out = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{out}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        out
    };
    let latex = |text: &str| render("pdflatex", &["-interaction=nonstopmode", "-halt-on-error"], text);
    let mut driver = Driver::new(&read("tests/inputs/names.maude"));
    driver.send(&format!(
        "note {}",
        ('\u{1}'..'\u{2300}').filter(|character| *character != '\n').collect::<String>()
    ));
    latex(&driver.file("export a.tex"));
    let picture = render("dot", &["-Tsvg"], &driver.file("export a.dot"));
    for name in [r"\N", r"\input", r"_\\_", "&lt;b&gt;", "&amp;amp;", "漢"] {
        assert!(picture.contains(&format!(">{name}</text>")), "{name} in {picture}");
    }
    let deep = format!("{}z{}", "s(".repeat(5000), ")".repeat(5000));
    for arguments in [
        &["examples/third.maude", "--term", &deep][..],
        &["examples/bank.maude"],
        &["examples/primes.maude"],
        &["examples/rabbits.ap"],
        &["examples/parity.obj"],
        &["examples/models.maude", "--model", "nakamura-ogata"],
    ] {
        latex(&trace(&[arguments, &["--to", "12", "--format", "latex"]].concat()));
        render("dot", &["-Tsvg"], &trace(&[arguments, &["--at", "3", "--format", "dot"]].concat()));
    }
}
