//! Long operand lists, and printing.

use crate::support::*;
use overline::internal::*;
use proptest::prelude::*;
use proptest::strategy::Strategy;

fn numbers(term: &Term) -> Vec<i64> {
    term.operands().map(|operand| operand.as_small().unwrap()).collect()
}

#[test]
fn a_long_list_behaves_as_a_vector_at_both_ends_and_in_the_middle() {
    let module = script("fmod M is pr LIST{Nat} . endfm").selected().unwrap();
    let signature = module.signature();
    let rope = Rope::new(signature, signature.named("__")[0]);
    let test = |moves: Vec<(u8, usize)>| {
        let mut model: Vec<i64> = (0..600).collect();
        let mut list = rope.of(&mut (0..600).map(Term::count).collect::<Vec<Term>>()).unwrap();
        for (kind, count) in moves {
            for turn in 0..if kind < 4 { count } else { 1 } {
                let (width, new) = (model.len(), Some(Term::count(1000 + turn)));
                let range =
                    [0..width, 0..width, 1..width, 0..width - 1, count / 8..width - count / 4, 0..width]
                        [usize::from(kind)]
                    .clone();
                let (changed, added) = match kind {
                    _ if width < 50 || kind == 5 && width < 2000 => {
                        (rope.concat(Some(list.clone()), Some(list.clone())), [&model[..], &model].concat())
                    }
                    0 => (rope.concat(new, Some(list.clone())), [&[1000 + turn as i64], &model[..]].concat()),
                    1 => (rope.concat(Some(list.clone()), new), [&model[..], &[1000 + turn as i64]].concat()),
                    _ => (rope.slice(&list, range.clone()), model[range].to_vec()),
                };
                (list, model) = (changed.unwrap(), added);
            }
            prop_assert_eq!(numbers(&list), &model[..]);
            prop_assert!((0..model.len()).all(|index| list.operand(index).as_small() == Some(model[index])));
            prop_assert_eq!(&**signature.sorts.name(list.sort()), "NeList{Nat}");
            let height = list.args().iter().map(height).max().unwrap();
            prop_assert!(height <= 3 * model.len().ilog2(), "height {}", height);
        }
        Ok(())
    };
    runner(60).run(&proptest::collection::vec((0..6_u8, 1..90_usize), 40), test).unwrap();
}

fn height(term: &Term) -> u32 {
    term.args().iter().map(|arg| 1 + height(arg)).max().unwrap_or(0)
}

#[test]
fn printed_terms_parse_back_to_themselves() {
    let module = "fmod M is pr INT . sort E . subsort Int < E . ops a b : -> E .
                    op _plus_ : E E -> E [prec 33 gather (E e)] .  op _up_ : E E -> E [prec 29 gather (e E)] .
                    op _with_ : E E -> E .  op _;_ : E E -> E [assoc prec 50] .  op _,_ : E E -> E [assoc comm prec 121] .
                    op neg_ : E -> E .  op _! : E -> E .  op _[_] : E E -> E .  op <_|_> : E E -> E .  op f : E E -> E .
                  endfm";
    let forms = &[
        "(#) plus (@)",
        "(#) up (@)",
        "(#) with (@)",
        "(#) ; (@)",
        "(#) , (@)",
        "neg (#)",
        "(#) !",
        "(#)[(@)]",
        "< (#) | (@) >",
        "f((#), (@))",
    ][..];
    let leaves = proptest::sample::select(&["a", "b", "-1", "2", "X:E"][..]).prop_map(str::to_owned);
    let terms = leaves.prop_recursive(5, 24, 2, move |inner| {
        (proptest::sample::select(forms), inner.clone(), inner)
            .prop_map(|(form, left, right)| form.replace('#', &left).replace('@', &right))
    });
    let program = std::cell::RefCell::new(script(module));
    let test = |text: String| {
        let (command, _) = program.borrow_mut().typed("term", &text).unwrap();
        let signature = command.module.signature();
        let term = signature.label(&command.term);
        let printed = signature.display(&term, Style::MAUDE).to_string();
        let (again, warnings) = program.borrow_mut().typed("term", &printed).unwrap();
        prop_assert!(
            signature.label(&again.term) == term && warnings.is_empty(),
            "{} {:?}",
            printed,
            warnings.first().map(ToString::to_string)
        );
        Ok(())
    };
    runner(1000).run(&terms, test).unwrap();
}

#[test]
fn terms_that_share_their_subterms_are_compared_without_unfolding() {
    let text = "fmod M is pr NAT . sort T . ops a b : -> T . op two : T T -> T . op _;_ : T T -> T [comm] .
                  op tree : Nat T -> T . var X : T . var N : Nat .
                  eq tree(0, X) = X . eq tree(s N, X) = tree(N, two(X, X)) .
                endfm
                red tree(80, a) == tree(79, two(a, a)) .
                red two(tree(80, a), a) == two(tree(79, two(a, a)), b) .
                red tree(81, a) == two(tree(80, a), tree(80, b)) .
                red (two(tree(80, a), b) ; tree(81, a)) == (tree(80, two(a, a)) ; two(tree(80, a), b)) .";
    let output = transcript(text, false);
    let results: Vec<&str> = output.lines().filter_map(|line| line.strip_prefix("result Bool: ")).collect();
    assert_eq!(results, ["true", "false", "false", "true"]);
}

#[test]
fn memberships_sort_a_shared_lazy_argument_without_unfolding() {
    let text = "fmod M is pr NAT . sorts Full T . subsort Full < T . op a : -> Full . op b : -> T .
                  op two : T T -> T [strat (0)] . op tree : Nat T -> Bool [strat (1 0)] .
                  var X : T . vars F G : Full . var N : Nat .
                  mb two(F, G) : Full .
                  eq tree(s N, X) = tree(N, two(X, X)) .
                  eq tree(0, F) = true . eq tree(0, X) = false [owise] .
                endfm
                red tree(80, a) .
                red tree(80, two(a, b)) .";
    let output = transcript(text, false);
    let results: Vec<&str> = output.lines().filter_map(|line| line.strip_prefix("result Bool: ")).collect();
    assert_eq!(results, ["true", "false"]);
}
