//! What people really get wrong. Each slip gets one message, on its line, with the fix.

use crate::support::*;
use overline::internal::Severity;

const MAUDE: &str = "fmod M is
  protecting NAT .
  sorts List Item .
  op nil : -> List [ctor] .
  op cons : Nat List -> List [ctor] .
  op len : List -> Nat .
  op big : Nat -> Bool .
  var N : Nat .
  var L : List .
  eq len(nil) = 0 .
  eq len(cons(N, L)) = 1 + len(L) .
  ceq big(N) = true if N > 5 .
endfm
fmod K is
  pr M .
  op two : -> Nat .
  eq two = len(cons(1, cons(2, nil))) .
endfm
red two .
red len(nil) .
";

const OBJ: &str = "obj M is
  protecting NAT .
  sort List .
  op nil : -> List .
  op cons : Nat List -> List .
  op len : List -> Nat .
  var N : Nat .
  var L : List .
  eq len(nil) = 0 .
  eq len(cons(N, L)) = 1 + len(L) .
endo
red len(nil) .
";

fn check(program: &str, slips: &[(&str, &str, usize, &str)]) {
    let messages = |text: &str| {
        Vec::from_iter(
            load(text).take_diagnostics().into_iter().filter(|each| each.severity() > Severity::Note),
        )
    };
    assert!(messages(program).is_empty());
    let wrong = slips.iter().filter_map(|&(right, wrong, line, fix)| {
        let found = messages(&program.replacen(right, wrong, 1));
        let is_good =
            matches!(&found[..], [only] if only.span().line() == line && only.to_string().contains(fix));
        (!is_good).then(|| {
            format!("{wrong:?}: {}", found.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))
        })
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn misspelt_keywords() {
    check(
        MAUDE,
        &[
            ("protecting", "protectng", 2, "`protecting`?"),
            ("sorts", "sotrs", 3, "`sorts`?"),
            ("op len", "Op len", 6, "`op`?"),
            ("var L", "vra L", 9, "`var`?"),
            ("eq len(nil)", "equ len(nil)", 10, "`eq`?"),
            ("endfm", "endfmm", 13, "`endfm`?"),
            ("fmod M", "fmdo M", 1, "`fmod`?"),
            ("red two", "rde two", 19, "`red`?"),
            ("[ctor]", "[ctr]", 4, "`ctor`?"),
        ],
    );
    check(OBJ, &[("protecting", "protectng", 2, "`protecting`?"), ("sort", "srot", 3, "`sort`?")]);
}

#[test]
fn undeclared_names() {
    check(
        MAUDE,
        &[
            ("  var L : List .", "", 11, "`var L : SORT .`"),
            ("  op len : List -> Nat .", "", 10, "`op len : SORTS -> SORT .`"),
            ("sorts List Item", "sorts Item", 4, "`sort List .`"),
            ("len : List", "len : Lsit", 6, "`List`?"),
            ("  protecting NAT .", "", 5, "add `protecting NAT .`"),
            ("pr M", "pr m", 15, "`M`?"),
            ("fmod M is", "fmod EARLY is pr K . endfm fmod M is", 1, "only at line 14"),
            ("red two", "red in M : two", 19, "`in K :`"),
            ("N > 5", "N != 5", 12, "`=/=`"),
            ("1 + len", "1+len", 11, "`1 + len`"),
        ],
    );
    check(
        OBJ,
        &[("  var L : List .", "", 10, "`var L : SORT .`"), ("len : List", "len : Lsit", 6, "`List`?")],
    );
}

#[test]
fn unfinished_statements_comments_and_prose() {
    check(
        MAUDE,
        &[
            ("NAT .", "NAT", 2, "period is missing"),
            ("Item .", "Item", 3, "period is missing"),
            ("-> Nat .", "-> Nat", 6, "period is missing"),
            ("= 0 .", "= 0", 10, "period is missing"),
            ("= 0 .", "= 0;", 10, "ends with ` .`"),
            ("len(L) .", "len(L .", 11, "never closed"),
            ("endfm\n", "", 13, "not ended"),
            ("fmod M is", "fmod M", 1, "`is`"),
            ("List -> Nat", "List->Nat", 6, "a space on each side"),
            ("  op len", "  // length\n  op len", 6, "`***`"),
            ("= 0 .", "= 0 . // base", 10, "`***`"),
            ("  op len", "  /* the\n length */\n  op len", 6, "`***`"),
            ("  op len", "  this is the length\n  op len", 6, "`***`"),
            ("fmod K", "Now we define two.\nIt is a constant\nfmod K", 14, "`***`"),
        ],
    );
    check(OBJ, &[("  op len", "  // length\n  op len", 6, "`***`")]);
}

#[test]
fn signs_and_forms_from_other_languages() {
    check(
        MAUDE,
        &[
            ("len(nil) = 0", "len(nil) -> 0", 10, "write `=`"),
            ("len(nil) = 0", "len(nil) := 0", 10, "write `=`"),
            ("eq len(nil)", "eq [empty] len(nil)", 10, "write `[empty] :`"),
            ("eq len(nil)", "eq empty : len(nil)", 10, "write `[empty] :`"),
            ("eq len(nil)", "eq empty: len(nil)", 10, "write `[empty] :`"),
            ("= 0 .", "= 0 owise .", 10, "write `[owise]`"),
            ("= 0 .", "= 0 [owsie] .", 10, "`owise`?"),
            ("= 0 .", "= len(nil()) .", 10, "no parentheses"),
            ("= 0 .", "= if true then 0 else 1 .", 10, "ends with `fi`"),
            ("= 0 .", "= if true then 0 fi .", 10, "needs an `else`"),
            ("cons(N, L)", "cons(K : Nat, L)", 11, "`K:Nat`"),
            ("true if N", "true when N", 12, "write `if`"),
            ("N > 5", "N > 5, N < 9", 12, "write `/\\`"),
            ("N > 5", "N =< 5", 12, "write `<=`"),
            ("List -> Nat", "List => Nat", 6, "expected `->`, found `=>`"),
            ("nil : -> List [ctor]", "nil : List", 4, "even a constant"),
            ("nil : -> List [ctor]", "nil : -> List (ctor)", 4, "attributes go in"),
            ("nil : -> List [ctor] .", "nil : -> List . [ctor]", 4, "before the final period"),
            ("Nat List ->", "Nat x List ->", 5, "only spaces"),
            ("Item .", "Item . subsort List > Item .", 3, "SMALLER < LARGER"),
            ("pr M", "import M", 15, "write `protecting`"),
            ("red two", "red in K two", 19, "write `in K :`"),
            ("red two", "rew (3) two", 19, "write `[3]`"),
            ("red two", "search two => N:Nat", 19, "write `=>*`"),
            ("red two", "search two =>* N:Nat where N:Nat > 0", 19, "write `s.t.`"),
            ("red two .", "endfm", 19, "no module is open"),
        ],
    );
    check("mod M is sort S . ops a b : -> S .\n rl a => b . endm", &[("=>", "->", 2, "write `=>`")]);
    check(
        OBJ,
        &[("len(nil) = 0", "len(nil) -> 0", 9, "write `=`"), ("List -> Nat", "List => Nat", 6, "found `=>`")],
    );
    check("NAMES T;\ntask := prn(1);", &[("task", "// prints\ntask", 2, "`/* … */`")]);
}

#[test]
fn clashes_ambiguity_and_equality() {
    check(
        MAUDE,
        &[
            ("  op big", "  op len : List -> Nat [memo] .\n  op big", 7, "`[ditto]`"),
            ("  var L", "  var N : List .\n  var L", 9, "already has the sort Nat"),
            (
                "  eq two = len(cons(1, cons(2, nil)))",
                "  op _#_ : Nat Nat -> Nat .\n  eq two = 1 # 2 # 3",
                18,
                "parentheses",
            ),
            ("red two", "red two = 2", 19, "write `==`"),
            ("N > 5", "N = 5 or N = 1", 12, "write `==`"),
            ("N > 5", "N = 5 and N > 1", 12, "write `==`"),
            ("len(nil) = 0", "len(nil) == 0", 10, "write `=`"),
        ],
    );
}

#[test]
fn characters_pasted_from_a_pdf() {
    check(
        MAUDE,
        &[
            ("red two", "red “two”", 19, "as `\"two\"`"),
            ("red two", "red ‘a", 19, "as `'a`"),
            ("N > 5", "N > −5", 12, "as `-5`"),
            ("List -> Nat", "List −> Nat", 6, "as `->`"),
            ("  op len", "  −−− length\n  op len", 6, "as `---`"),
            ("op len :", "op\u{a0}len\u{a0}:", 6, "U+00A0"),
        ],
    );
    check(OBJ, &[("List -> Nat", "List → Nat", 6, "as `->`"), ("var N", "var\u{a0}N", 7, "U+00A0")]);
    check("task := (\n prn(1 - 2));", &[("1 - 2", "1 − 2", 2, "as `-`"), ("1 - 2", "“a”", 2, "as `\"`")]);
    assert!(load("*** a\u{a0}b\nred \"a\u{a0}b\" .").take_diagnostics().is_empty());
}
