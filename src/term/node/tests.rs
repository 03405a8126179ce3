use super::pool::WIDE;
use super::*;

fn node(args: &[Term]) -> Term {
    Term::build(SymbolId(20), SortId(7), Label::FRESH, args.len(), |i| args[i].clone())
}

fn text(value: &str) -> Term {
    Term::from_atom(Atom::String(value.as_bytes().into()), SortId(5), Label::FINISHED)
}

#[test]
fn small_integers_cover_63_bits() {
    for value in [0, 1, -1, (1 << 62) - 1, -(1 << 62)] {
        assert_eq!(Term::small(value).unwrap().as_small(), Some(value));
    }
    assert!(Term::small(1 << 62).is_none());
    assert!(Term::small(-(1 << 62) - 1).is_none());
}

#[test]
fn a_constant_keeps_its_fields() {
    let term = Term::constant(SymbolId(u32::MAX), SortId(u16::MAX), Label(200));
    assert_eq!((term.symbol().0, term.sort().0, term.label().0), (u32::MAX, u16::MAX, 200));
    assert!(term.args().is_empty() && term.atom().is_none() && term.as_small().is_none());
}

#[test]
fn a_change_does_not_reach_other_owners() {
    let first = node(&[text("a"), text("b")]);
    let mut second = first.clone().with(SortId(8), Label::FINISHED);
    second.args_mut()[0] = text("c");
    assert_eq!((first.sort(), first.label()), (SortId(7), Label::FRESH));
    assert_eq!(first.args()[0].atom(), text("a").atom());
    assert_eq!(second.args()[0].atom(), text("c").atom());
    assert_eq!(second.args()[1].word(), first.args()[1].word());
}

#[test]
fn every_byte_comes_back_from_deep_wide_and_shared_terms() {
    let before = live_bytes();
    let kept = node(&[text("kept")]);
    let held = live_bytes();
    let mut term = node(&vec![kept.clone(); 100]);
    (0..12).for_each(|turn| {
        assert_eq!(node(&vec![kept.clone(); WIDE + turn % 6]).args()[WIDE - 1].word(), kept.word())
    });
    for level in 0..2_000_000 {
        term = match level % 3 {
            0 => node(&[term]),
            1 => node(&[term.clone(), term]),
            _ => node(&[text("x"), term, kept.clone()]),
        };
    }
    drop(term);
    assert_eq!(live_bytes(), held);
    assert!(!kept.is_shared());
    drop(kept);
    assert_eq!(live_bytes(), before);
}
