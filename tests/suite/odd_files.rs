//! Encodings, line ends, odd names, and files that are no programs.

use crate::support::*;
use std::fs;

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        text.trim_end().into(),
        text.chars().map(|character| character as u8).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
    ]
}

#[test]
fn every_kind_of_file_reads_the_same_however_it_is_stored() {
    let maude = "*** note\nfmod É is sort S .\n op café : -> S .\nendfm\nred café .\n";
    let session = Driver::new(maude).file("save any");
    for (suffix, text, arguments) in [
        ("maude", maude, &["run"][..]),
        ("obj", "--- note\nobj É is sort S .\n op café : -> S .\nendo\nred café .\n", &["run"]),
        ("ap", "/* note */\ntask :=\n prn(café);\n", &["run"]),
        ("ari", "; note\n(format TRS)\n(fun a 0)\n(fun café 0)\n(rule a café)\n", &["run", "--term", "a"]),
        ("trs", "(RULES\n a -> café\n)\n", &["run", "--term", "a"]),
        ("ron", &session, &["replay"]),
    ] {
        let folder = folder_with(&[("mes données/placeholder", "")]);
        let path = folder.path().join(format!("mes données/été 1.{suffix}"));
        let outputs = ["\n", "\r\n", "\r"]
            .into_iter()
            .flat_map(|end| encodings(&text.replace('\n', end)))
            .map(|bytes| {
                fs::write(&path, bytes).unwrap();
                let (status, out, errors) = outcome(overline(arguments).arg(&path).write_stdin(""));
                assert!(status == 0 && out.trim_end().ends_with("café"), "{suffix}: {out}{errors}");
                out
            });
        assert_eq!(outputs.collect::<std::collections::BTreeSet<String>>().len(), 1);
    }
}

#[test]
fn what_is_no_program_is_named() {
    let noise: String = (1..=127u8).cycle().take(999).map(char::from).collect();
    let folder = folder_with(&[
        ("zeros.maude", "a\0\0\0\0b"),
        ("noise.maude", &noise),
        ("paper.maude", "%PDF-1.4"),
        ("empty/notes.txt", ""),
        ("e.maude", ""),
        ("e.obj", "\n"),
        ("e.ap", ""),
        ("e.ari", ""),
        ("e.trs", ""),
    ]);
    fs::File::create(folder.path().join("huge.maude")).unwrap().set_len(1 << 31).unwrap();
    for (arguments, status, words) in [
        (["run", "zeros.maude"], 1, "binary file"),
        (["run", "noise.maude"], 1, "binary file"),
        (["run", "paper.maude"], 1, "it is a PDF"),
        (["run", "huge.maude"], 1, "limit of 1 GB"),
        (["run", "empty"], 1, "the folder has no .maude"),
        (["replay", "empty"], 1, "it is a folder"),
        (["replay", "e.maude"], 1, "not a session"),
        (["run", "e.maude"], 0, "is empty"),
        (["run", "e.obj"], 0, "is empty"),
        (["run", "e.ap"], 0, "is empty"),
        (["run", "e.ari"], 0, "is empty"),
        (["run", "e.trs"], 0, "is empty"),
    ] {
        let (found, _, errors) = outcome(overline(&arguments).current_dir(&folder));
        assert!(found == status && errors.contains(words), "{arguments:?}: {found} {errors}");
    }
}

pub const ESCAPES: &str = "fmod M\x1bc is sort S\x07 . ops a\x1bc b\u{9b}2J : -> S\x07 . eq [l\x1bc] : a\x1bc = b\u{9b}2J . eq b\u{9b}2J = a\x1bc . endfm red a\x1bc .\nred x\x1bc .";

#[test]
fn control_characters_never_reach_the_output() {
    let folder = folder_with(&[("p.maude", ESCAPES)]);
    for arguments in [
        &["run"][..],
        &["check"],
        &["compare"],
        &["export"],
        &["trace", "--to", "3"],
        &["--json"],
        &["--line"],
    ] {
        let (_, out, errors) = outcome(
            overline(arguments)
                .arg("p.maude")
                .current_dir(&folder)
                .write_stdin("step\nwhy\nnote \x1bc\nnotes\nprint\n\x1bc\ncontinue\n"),
        );
        let all = out + &errors;
        assert!(
            all.contains('\u{fffd}')
                && !all.contains(|character: char| character.is_control() && character != '\n'),
            "{arguments:?}: {all:?}"
        );
    }
}
