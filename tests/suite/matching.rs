//! Each theory's matcher against enumeration, with a normal form written independently here.

use crate::support::*;
use proptest::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Leaf(String),
    /// The free `g`, or the theory's `f`.
    Node(char, Vec<Tree>),
}

use Tree::{Leaf, Node};

fn leaf(name: &str) -> Tree {
    Leaf(name.to_owned())
}

impl Tree {
    fn text(&self) -> String {
        match self {
            Leaf(name) => name.clone(),
            Node(root, operands) => {
                format!("{root}({})", operands.iter().map(Tree::text).collect::<Vec<String>>().join(", "))
            }
        }
    }

    fn parse(text: &mut &str) -> Tree {
        let (name, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
        let mut operands = Vec::new();
        *text = rest;
        while let Some(rest) = text.strip_prefix(if operands.is_empty() { "(" } else { ", " }) {
            *text = rest;
            operands.push(Tree::parse(text));
        }
        if operands.is_empty() {
            return leaf(name);
        }
        *text = &text[1..];
        let (root, height) = (
            name.chars().next().unwrap(),
            name.split_once('^').map_or(1, |(_, height)| height.parse().unwrap()),
        );
        (1..height).fold(Node(root, operands), |tower, _| Node(root, vec![tower]))
    }

    fn leaves(&self) -> usize {
        match self {
            Leaf(_) => 1,
            Node(_, operands) => {
                operands.iter().map(Tree::leaves).sum::<usize>() + usize::from(operands.len() == 1)
            }
        }
    }

    /// The instance in normal form.
    fn normal(&self, axioms: &str, values: &BTreeMap<&str, &Tree>) -> Tree {
        let (root, operands) = match self {
            Leaf(name) => return values.get(name.as_str()).map_or(self, |value| value).clone(),
            Node(root, operands) => (*root, operands.iter().map(|operand| operand.normal(axioms, values))),
        };
        if root == 'g' || axioms == "iter" {
            return Node(root, operands.collect());
        }
        let flatten = |operand| match operand {
            Node('f', inner) if axioms.contains("assoc") => inner,
            other => vec![other],
        };
        let mut operands: Vec<Tree> = operands.flat_map(flatten).collect();
        let (has_left, has_right) = (
            axioms.contains("id:") && !axioms.contains("right"),
            axioms.contains("id:") && !axioms.contains("left"),
        );
        let vanishes = |operands: &[Tree], at: usize| {
            operands[at] == leaf("e") && (has_left && at + 1 < operands.len() || has_right && at > 0)
        };
        while let Some(at) = (0..operands.len()).find(|&at| vanishes(&operands, at)) {
            operands.remove(at);
        }
        if axioms.contains("comm") {
            operands.sort();
        }
        if axioms.contains("idem") {
            operands.dedup();
        }
        if operands.len() == 1 { operands.remove(0) } else { Node('f', operands) }
    }
}

fn trees(leaves: &'static [&'static str], arity: usize, size: usize) -> impl Strategy<Value = Tree> {
    let operands =
        move |inner| proptest::collection::vec(inner, arity).prop_map(|operands| Node('f', operands));
    let grown = proptest::sample::select(leaves).prop_map(leaf).prop_recursive(3, 8, 2, move |inner| prop_oneof![8 => operands(inner.clone()), 1 => inner.prop_map(|only| Node('g', vec![only]))]);
    grown.prop_filter("small", move |tree| tree.leaves() <= size)
}

/// Every normal form that is made of at most `size` leaves and unary symbols.
fn universe(axioms: &str, size: usize) -> BTreeSet<Tree> {
    let mut all: BTreeSet<Tree> = ["a", "b", "e"].map(leaf).into();
    for _ in 1..size {
        let unary = all.iter().flat_map(|tree| {
            ['g', 'f']
                .into_iter()
                .filter(|&root| root == 'g' || axioms == "iter")
                .map(|root| Node(root, vec![tree.clone()]))
        });
        let pairs = all.iter().flat_map(|left| {
            all.iter()
                .filter(|right| axioms != "iter" && left.leaves() + right.leaves() <= size)
                .map(|right| Node('f', vec![left.clone(), right.clone()]))
        });
        let grown: Vec<Tree> = unary
            .chain(pairs)
            .filter(|tree| tree.leaves() <= size)
            .map(|tree| tree.normal(axioms, &BTreeMap::new()))
            .collect();
        all.extend(grown);
    }
    all
}

fn check(axioms: &str) {
    let arity = if axioms == "iter" { 1 } else { 2 };
    let size = if axioms.contains("comm") && axioms.contains("assoc") || arity == 1 { 4 } else { 3 };
    // A one-sided identity can stay in a value and vanish from the subject.
    let all =
        universe(axioms, size + usize::from(axioms.contains("assoc left") || axioms.contains("assoc right")));
    let (elements, solved) = ([leaf("a"), leaf("b")], std::cell::Cell::new(0));
    let test = |(pattern, subject): (Tree, Tree)| {
        // Below a free symbol, a pattern with axioms takes other routes through the matcher.
        let is_wrapped = pattern.leaves() % 2 == 0 && subject.leaves() > 1;
        let [pattern, subject] =
            [pattern, subject].map(|tree| if is_wrapped { Node('g', vec![tree]) } else { tree });
        let (text, goal) = (pattern.text(), subject.normal(axioms, &BTreeMap::new()));
        let fits = |value: &&Tree| {
            ["a", "b", "g"]
                .iter()
                .all(|name| value.text().matches(name).count() <= goal.text().matches(name).count())
        };
        let range = |name: &str| -> Vec<Option<&Tree>> {
            match name {
                _ if !text.contains(name) => vec![None],
                "E" => elements.iter().map(Some).collect(),
                _ => all.iter().filter(fits).map(Some).collect(),
            }
        };
        let (mut expected, xs, ys, es) = (Vec::new(), range("X"), range("Y"), range("E"));
        for values in xs
            .iter()
            .flat_map(|x| ys.iter().map(move |y| (x, y)))
            .flat_map(|(x, y)| es.iter().map(move |e| [("X", *x), ("Y", *y), ("E", *e)]))
        {
            let values: BTreeMap<&str, &Tree> =
                values.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
            if pattern.normal(axioms, &values) == goal {
                expected.push(
                    values
                        .into_iter()
                        .map(|(name, value)| (name.to_owned(), value.clone()))
                        .collect::<BTreeMap<String, Tree>>(),
                );
            }
        }
        let program = format!(
            "fmod M is sorts Elt T . subsort Elt < T . ops a b : -> Elt . op e : -> T . op g : T -> T .
               op f : {} -> T [{axioms}] . vars X Y : T . var E : Elt .
             endfm match {text} <=? {} .",
            "T ".repeat(arity),
            subject.text()
        );
        let binding = |line: &str| {
            line.split_once(" --> ").map(|(name, mut value)| {
                (name.to_owned(), Tree::parse(&mut value).normal(axioms, &BTreeMap::new()))
            })
        };
        let mut found: Vec<BTreeMap<String, Tree>> = transcript(&program, true)
            .split("Matcher")
            .skip(1)
            .map(|block| block.lines().filter_map(binding).collect())
            .collect();
        found.sort();
        expected.sort();
        solved.set(solved.get() + found.len());
        prop_assert_eq!(found, expected, "{}", program);
        Ok(())
    };
    runner(150)
        .run(
            &(trees(&["X", "Y", "X", "Y", "E", "a"], arity, 4), trees(&["a", "b", "a", "e"], arity, size)),
            test,
        )
        .unwrap();
    assert!(solved.get() > 20);
}

#[test]
fn without_associativity() {
    [
        "ctor",
        "comm",
        "id: e",
        "left id: e",
        "right id: e",
        "idem",
        "comm idem",
        "comm id: e",
        "idem id: e",
        "comm idem id: e",
    ]
    .into_iter()
    .for_each(check);
}

#[test]
fn associative() {
    ["assoc", "assoc id: e", "assoc left id: e", "assoc right id: e"].into_iter().for_each(check);
}

#[test]
fn associative_and_commutative() {
    ["assoc comm", "assoc comm id: e"].into_iter().for_each(check);
}

#[test]
fn iterated() {
    check("iter");
}
