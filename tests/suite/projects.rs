//! Programs of several files.

use crate::support::*;

const BASE: &str = "fmod BASE is pr NAT . op two : -> Nat . eq two = 2 . endfm\nfmod EXTRA is endfm\n";
const MAIN: &str = "fmod MAIN is pr BASE . pr EXTRA . endfm\nfmod MORE is pr BASE . endfm\nred two * two .\n";

#[test]
fn a_module_in_a_neighbouring_file_is_pointed_at_once() {
    let folder = folder_with(&[("main.maude", MAIN), ("zbase.maude", BASE)]);
    let (status, _, errors) = outcome(overline(&["run", "main.maude"]).current_dir(&folder));
    assert_eq!((status, errors.matches(": error:").count()), (1, 1), "{errors}");
    assert!(
        errors.starts_with("main.maude:1:17:") && errors.contains("add `load zbase.maude` at the top"),
        "{errors}"
    );
}

#[test]
fn a_folder_loads_in_the_order_of_its_imports() {
    let folder = folder_with(&[
        ("a.maude", "red in LIST{Two} : size(two two two) .\nred in LOADER : seven ."),
        ("b.maude", "view Two from TRIV to MAIN is sort Elt to Nat . endv\nred in MAIN : 1 ."),
        ("c.maude", &format!("{MAIN}quit")),
        ("d.maude", "load parts/loaded\nfmod LOADER is pr LOADED . endfm"),
        ("parts/base.maude", BASE),
        ("parts/loaded.maude", "fmod LOADED is pr BASE . op seven : -> Nat . eq seven = 7 . endfm red 5 ."),
        ("notes.txt", "no program"),
        (".old/a.maude", "no program"),
    ]);
    let (status, out, errors) = outcome(&mut overline(&["run", folder.path().to_str().unwrap()]));
    let mut results: Vec<&str> = out.lines().filter_map(|line| line.strip_prefix("result NzNat: ")).collect();
    results.sort();
    assert_eq!((status, results), (0, vec!["1", "3", "4", "5", "7"]), "{errors}");
}

#[test]
fn a_missing_load_names_the_file_that_was_meant() {
    for (written, meant) in [
        ("Lib/Base", "lib/base.maude"),
        (r"lib\base.maude", "lib/base.maude"),
        ("/Users/someone/work/lib/base.maude", "lib/base.maude"),
        (r"C:\work\base.maude", "base.maude"),
        ("bsae", "base.maude"),
        ("SHARED", "shared.maude"),
    ] {
        let folder = folder_with(&[
            ("p/main.maude", &format!("load {written}\n{MAIN}")),
            ("p/lib/base.maude", BASE),
            ("p/base.maude", BASE),
            ("library/shared.maude", BASE),
        ]);
        let run = || {
            outcome(
                overline(&["run", "p/main.maude"])
                    .current_dir(&folder)
                    .env("MAUDE_LIB", folder.path().join("library")),
            )
        };
        let (status, _, errors) = run();
        assert!(
            status == 1
                && errors.matches(": error:").count() == 1
                && errors.contains(&format!("did you mean `load {meant}`?")),
            "{errors}"
        );
        std::fs::write(folder.path().join("p/main.maude"), format!("load {meant}\n{MAIN}")).unwrap();
        assert!(run().1.ends_with("result NzNat: 4\n"));
    }
}

#[test]
fn loads_and_instances_beyond_the_limits_are_refused() {
    let chain: Vec<(String, String)> = (0..120)
        .map(|number| (format!("{number}.maude"), format!("load {0}\nload {0}", number + 1)))
        .collect();
    let folder =
        folder_with(&chain.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>());
    let errors = outcome(overline(&["run", "0.maude"]).current_dir(&folder)).2;
    assert!(
        errors.contains("the limits are 100 deep and 10000 in all")
            && errors.matches(": error:").count() == 1,
        "{errors}"
    );

    let doubling =
        |number: usize| format!("fmod M{}{{X :: TRIV}} is pr M{number}{{P{{X, X}}}} . endfm\n", number + 1);
    let text = format!(
        "fmod PAIR{{X :: TRIV, Y :: TRIV}} is sort Pair{{X, Y}} . endfm
        view P{{X :: TRIV, Y :: TRIV}} from TRIV to PAIR{{X, Y}} is sort Elt to Pair{{X, Y}} . endv
        fmod M0{{X :: TRIV}} is sort Box{{X}} . endfm\n{}",
        (0..60).map(doubling).collect::<String>()
    );
    let faults = load(&text).take_diagnostics();
    assert!(faults.len() == 1 && faults[0].message().contains("this instance is too large"), "{faults:?}");
}
