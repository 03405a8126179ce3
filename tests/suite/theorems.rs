//! Theorems 2, 3 and 4 on random programs, against a small rewriter that shares no code with the machine.

use crate::support::*;
use overline::internal::*;
use proptest::prelude::{any, prop_assert, prop_assert_eq};
use std::cell::Cell;

/// Names and arities. The first four are constructors.
const SYMBOLS: [(&str, usize); 7] = [("a", 0), ("b", 0), ("c", 1), ("d", 2), ("k", 0), ("f", 1), ("g", 2)];
const CONSTRUCTORS: usize = 4;

#[derive(Clone, Debug, PartialEq)]
enum Tree {
    Variable(usize),
    /// With its pending list.
    Node(usize, Vec<i32>, Vec<Tree>),
}

#[derive(Clone, Debug)]
struct System {
    lists: Vec<Vec<i32>>,
    rules: Vec<(Tree, Tree)>,
    term: Tree,
}

impl Tree {
    fn random(
        roll: &mut impl FnMut(usize) -> usize,
        depth: usize,
        symbols: usize,
        variable: &mut impl FnMut(usize) -> Option<usize>,
    ) -> Tree {
        if roll(3) == 0
            && let Some(number) = variable(roll(8))
        {
            return Tree::Variable(number);
        }
        let symbol = Some(roll(symbols)).filter(|&symbol| depth > 0 || SYMBOLS[symbol].1 == 0).unwrap_or(0);
        Tree::Node(
            symbol,
            Vec::new(),
            (0..SYMBOLS[symbol].1).map(|_| Tree::random(roll, depth - 1, symbols, variable)).collect(),
        )
    }

    fn text(&self) -> String {
        match self {
            Tree::Variable(number) => format!("X{number}:S"),
            Tree::Node(symbol, _, operands) if operands.is_empty() => SYMBOLS[*symbol].0.to_owned(),
            Tree::Node(symbol, _, operands) => format!(
                "{}({})",
                SYMBOLS[*symbol].0,
                operands.iter().map(Tree::text).collect::<Vec<String>>().join(", ")
            ),
        }
    }

    fn matches(&self, subject: &Tree, bindings: &mut Vec<Tree>) -> bool {
        match (self, subject) {
            (Tree::Variable(_), _) => {
                bindings.push(subject.clone());
                true
            }
            (Tree::Node(own, _, patterns), Tree::Node(other, _, operands)) => {
                own == other
                    && patterns
                        .iter()
                        .zip(operands)
                        .all(|(pattern, operand)| pattern.matches(operand, bindings))
            }
            _ => false,
        }
    }

    fn instance(&self, lists: &[Vec<i32>], bindings: &[Tree]) -> Tree {
        match self {
            Tree::Variable(number) => bindings[*number].clone(),
            Tree::Node(symbol, _, operands) => Tree::Node(
                *symbol,
                lists[*symbol].clone(),
                operands.iter().map(|operand| operand.instance(lists, bindings)).collect(),
            ),
        }
    }

    fn at(&mut self, path: &[u32]) -> &mut Tree {
        match (self, path) {
            (Tree::Node(_, _, operands), [first, rest @ ..]) => operands[*first as usize - 1].at(rest),
            (tree, _) => tree,
        }
    }

    fn of(signature: &Signature, term: &Term) -> Tree {
        let symbol = SYMBOLS.iter().position(|symbol| symbol.0 == &*signature[term.symbol()].name).unwrap();
        Tree::Node(symbol, Vec::new(), term.operands().map(|operand| Tree::of(signature, operand)).collect())
    }
}

impl System {
    /// A left-linear constructor system. `sign` gives each argument its index, if any, from a roll and
    /// whether the canonical map has it.
    fn random(dice: Vec<u8>, sign: fn(usize, bool) -> i32) -> System {
        let mut dice = dice.into_iter();
        let mut roll = |sides: usize| usize::from(dice.next().unwrap_or(1)) % sides;
        let mut rules: Vec<(Tree, Tree)> = Vec::new();
        for root in [4, 5, 5, 6, 6, 6] {
            let mut count = 0;
            let operands = (0..SYMBOLS[root].1)
                .map(|_| {
                    Tree::random(&mut roll, 2, CONSTRUCTORS, &mut |_| {
                        count += 1;
                        Some(count - 1)
                    })
                })
                .collect();
            rules.push((
                Tree::Node(root, Vec::new(), operands),
                Tree::random(&mut roll, 2, SYMBOLS.len(), &mut |number| number.checked_rem(count)),
            ));
        }
        let (mut canonical, mut todo): (Vec<(usize, usize)>, Vec<&Tree>) =
            (Vec::new(), rules.iter().map(|rule| &rule.0).collect());
        while let Some(tree) = todo.pop() {
            let Tree::Node(symbol, _, operands) = tree else { continue };
            canonical.extend(
                (0..operands.len())
                    .filter(|&index| matches!(operands[index], Tree::Node(..)))
                    .map(|index| (*symbol, index)),
            );
            todo.extend(operands);
        }
        let list = |symbol: usize| {
            let mut list: Vec<i32> = (0..SYMBOLS[symbol].1)
                .map(|index| sign(roll(3), canonical.contains(&(symbol, index))) * (index as i32 + 1))
                .collect();
            list.rotate_left(roll(2).min(SYMBOLS[symbol].1));
            list.into_iter().chain((symbol > 1).then_some(0)).collect()
        };
        let lists = (0..SYMBOLS.len()).map(list).collect();
        System {
            lists,
            rules,
            term: Tree::Node(
                6,
                Vec::new(),
                (0..2).map(|_| Tree::random(&mut roll, 3, SYMBOLS.len(), &mut |_| None)).collect(),
            ),
        }
    }

    fn machine(&self, model: Model) -> Machine {
        let declare = |((name, arity), list): (&(&str, usize), &Vec<i32>)| {
            format!(
                "op {name} : {}-> S {} .\n",
                "S ".repeat(*arity),
                if *arity > 0 {
                    format!("[strat {}]", overline::internal::Strategy::text(list.iter().copied()))
                } else {
                    String::new()
                }
            )
        };
        let equations: String = self
            .rules
            .iter()
            .map(|(left, right)| format!("eq {} = {} .\n", left.text(), right.text()))
            .collect();
        let script = script(&format!(
            "fmod M is sort S . {}{equations}endfm red {} .",
            SYMBOLS.iter().zip(&self.lists).map(declare).collect::<String>(),
            self.term.text()
        ));
        let command = script.commands().next().unwrap();
        Machine::start(
            Engine::new(command, &Setup { model, edits: Vec::new() }, false).unwrap(),
            command,
            Choices::default(),
        )
    }

    fn reduct(&self, tree: &Tree) -> Option<Tree> {
        self.rules.iter().find_map(|(left, right)| {
            let mut bindings = Vec::new();
            left.matches(tree, &mut bindings).then(|| right.instance(&self.lists, &bindings))
        })
    }

    /// Definition 1. Returns the case.
    fn nagaya(&self, tree: &mut Tree, path: &mut Vec<u32>) -> Option<&'static str> {
        let reduct = self.reduct(tree.at(path));
        let Tree::Node(_, pending, _) = tree.at(path) else { unreachable!() };
        match ((!pending.is_empty()).then(|| pending.remove(0)), reduct) {
            (None, _) => path.pop().map(|_| "1"),
            (Some(0), None) => Some("3"),
            (Some(0), Some(reduct)) => {
                *tree.at(path) = reduct;
                Some("4")
            }
            (Some(index), _) => {
                path.push(index as u32);
                Some("2")
            }
        }
    }

    /// All that one step of any equation below the root gives.
    fn inner_reducts(&self, tree: &Tree) -> Vec<Tree> {
        let Tree::Node(_, _, operands) = tree else { return Vec::new() };
        let at = |(index, operand): (u32, &Tree)| {
            let own = self.rules.iter().filter_map(|(left, right)| {
                let mut bindings = Vec::new();
                left.matches(operand, &mut bindings).then(|| right.instance(&self.lists, &bindings))
            });
            own.chain(self.inner_reducts(operand))
                .map(|reduct| {
                    let mut whole = tree.clone();
                    *whole.at(&[index]) = reduct;
                    whole
                })
                .collect::<Vec<Tree>>()
        };
        (1..).zip(operands).flat_map(at).collect()
    }
}

fn systems(sign: fn(usize, bool) -> i32) -> impl proptest::strategy::Strategy<Value = System> {
    proptest::strategy::Strategy::prop_map(proptest::collection::vec(any::<u8>(), 300), move |dice| {
        System::random(dice, sign)
    })
}

fn step(machine: &mut Machine) -> Option<Case> {
    machine.step(&Meter::unlimited()).unwrap().map(|step| step.case)
}

fn whole(machine: &Machine) -> String {
    Tree::of(machine.signature(), &machine.state().term).text()
}

#[test]
fn theorem_2_positive_annotations_give_nagayas_steps() {
    let test = |system: System| {
        let (mut tree, mut path) = (system.term.instance(&system.lists, &[]), Vec::new());
        let mut machines = [Model::Ode, Model::Nagaya].map(|model| system.machine(model));
        for _ in 0..60 {
            let case = system.nagaya(&mut tree, &mut path);
            for machine in &mut machines {
                prop_assert_eq!(
                    (
                        step(machine).map(|case| Model::Nagaya.case(case).0),
                        machine.position(),
                        whole(machine)
                    ),
                    (case, path.clone(), tree.text())
                );
            }
        }
        Ok(())
    };
    runner(150).run(&systems(|roll, _| i32::from(roll > 0)), test).unwrap();
}

#[test]
fn theorem_3_negative_indices_beside_a_canonical_positive_part_only_add_case_3() {
    let deferred = Cell::new(0);
    let test = |system: System| {
        let lists = system
            .lists
            .iter()
            .map(|list| list.iter().copied().filter(|&index| index >= 0).collect())
            .collect();
        let (mut full, mut positive) =
            (system.machine(Model::Ode), System { lists, ..system }.machine(Model::Ode));
        for _ in 0..60 {
            match step(&mut full) {
                Some(Case::Defer) => deferred.update(|count| count + 1),
                case => prop_assert_eq!(case, step(&mut positive)),
            }
            prop_assert_eq!((full.position(), whole(&full)), (positive.position(), whole(&positive)));
        }
        Ok(())
    };
    runner(200)
        .run(&systems(|roll, is_canonical| if is_canonical || roll == 0 { 1 } else { -1 }), test)
        .unwrap();
    assert!(deferred.get() > 50, "{deferred:?}");
}

#[test]
fn theorem_4_canonical_annotations_give_head_normal_forms() {
    let stuck = Cell::new(0);
    let test = |system: System| {
        let mut machine = system.machine(Model::Ode);
        if (0..80).any(|_| step(&mut machine).is_none()) {
            let mut reached = vec![Tree::of(machine.signature(), &machine.state().term)];
            stuck.update(|count| {
                count
                    + usize::from(
                        matches!(reached[0], Tree::Node(CONSTRUCTORS.., ..))
                            && !system.inner_reducts(&reached[0]).is_empty(),
                    )
            });
            for index in 0..60 {
                let Some(tree) = reached.get(index).cloned() else { break };
                prop_assert!(
                    system.reduct(&tree).is_none(),
                    "{} rewrites to the redex {}",
                    reached[0].text(),
                    tree.text()
                );
                reached.extend(system.inner_reducts(&tree));
            }
        }
        Ok(())
    };
    runner(400)
        .run(
            &systems(|roll, is_canonical| {
                if roll == 0 {
                    1
                } else if is_canonical {
                    -1
                } else {
                    0
                }
            }),
            test,
        )
        .unwrap();
    assert!(stuck.get() > 20, "{stuck:?}");
}
