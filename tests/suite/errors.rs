//! Bad input gets a place, a cause and, where one is likely, a suggestion.

use crate::support::*;

/// `§` marks where the first diagnostic has to point.
#[track_caller]
fn check(marked: &str, words: &[&str]) {
    let before = marked.split_once('§').unwrap().0;
    let place = format!(
        "test.maude:{}:{}:",
        before.matches('\n').count() + 1,
        before.rsplit('\n').next().unwrap().chars().count() + 1
    );
    let mut script = load(&marked.replace('§', ""));
    let first =
        [script.take_diagnostics(), script.review()].concat().first().expect("a diagnostic").to_string();
    assert!(
        first.starts_with(&place) && words.iter().all(|word| first.contains(word)),
        "wanted {place} {words:?}, got\n{first}"
    );
}

#[test]
fn declarations() {
    check("fmod M is\n  op f : §Nat -> Bool .\nendfm", &["error", "Nat", "NAT"]);
    check("fmod M is sort Colour . op red : -> §Color . endfm", &["did you mean `Colour`?"]);
    check("fmod M is §protcting NAT . endfm", &["protecting"]);
    check("fmod M is pr §NAAT . endfm", &["did you mean `NAT`?"]);
    check("fmod M is sort S . op f : S -> S [strat (§2 0)] . endfm", &["2"]);
    check("fmod M is sort S . op §_+_ : S -> S . endfm", &["underscore"]);
    check("fmod M is sort S . op f : S -> S [§asoc] . endfm", &["assoc"]);
    check("fmod M is sorts A B . subsort A < B . subsort §B < A . endfm", &["cycle"]);
    check(
        "fmod M is sort S . op a : -> S . op §f : S -> S [strat (1)] . eq f(a) = a . endfm",
        &["advice", "0 is added"],
    );
}

#[test]
fn terms_and_statements() {
    check("fmod M is pr NAT . op größe : Nat -> Nat . endfm\nred §grösse(1) .", &["größe"]);
    check("red in NAT : §(1 + 2 .", &["parenthes"]);
    check("red in NAT : s §true .", &["Bool", "Nat"]);
    check("fmod M is pr NAT . op f : Nat -> Nat . eq f(X:Nat) = §Y:Nat . endfm", &["`Y`", "nonexec"]);
    check("red in INT : §1 + 2 - 3 .", &["warning", "ambiguous"]);
}

#[test]
fn axioms_views_and_parameters() {
    check("fmod M is sort S . op §f : S -> S [comm] . endfm", &["two arguments"]);
    check("fmod M is sorts S T . op §f : S T -> S [assoc] . endfm", &["related"]);
    check("view §V from TRIV to NAT is endv", &["Elt"]);
    check("fmod M is pr LIST{§Nta} . endfm", &["Nat"]);
    check("fmod M is pr §MAP{Nat} . endfm", &["2"]);
    check(
        "fmod M is sorts A B C D E . subsorts A < B C . subsorts D E < B . op §f : B -> D . op f : C -> E . endfm",
        &["warning", "preregular"],
    );
}

#[test]
fn features_that_are_not_built_are_named() {
    check("fmod M is pr §META-LEVEL . endfm", &["META-LEVEL", "not supported"]);
    check("load §model-checker", &["not supported"]);
    check("§unify in NAT : X:Nat =? 1 .", &["unification", "not supported"]);
    check("§smod S is endsm", &["not supported"]);
}

#[test]
fn a_faulty_module_does_not_run_and_the_others_do() {
    let folder = tempfile::tempdir().unwrap();
    let text =
        "fmod BAD is sort S . ops a b : -> S . eq a = c . eq b = d . endfm red a .\nred in NAT : 1 + 1 .";
    std::fs::write(folder.path().join("two.maude"), text).unwrap();
    let (status, out, errors) = outcome(overline(&["run", "two.maude"]).current_dir(&folder));
    assert_eq!((status, errors.matches(": error:").count(), out.matches("result").count()), (1, 2, 1));
    let (status, out, _) = outcome(overline(&["run", "two.maude", "--keep-going"]).current_dir(&folder));
    assert!(status == 1 && out.contains("result S: a") && out.contains("result NzNat: 2"));
}
