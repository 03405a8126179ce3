//! The programs in `examples/`, built into the binary.

use overline::internal::{Item, Source};

macro_rules! examples {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../examples/", $name)))),*]
    };
}

/// Each file's first line is a comment that describes it.
const EXAMPLES: &[(&str, &str)] = examples!(
    "third.maude" "primes.maude" "pi.maude" "marks.maude" "sorting.maude" "words.maude" "jugs.maude"
    "mutex.maude" "bank.maude" "faults.maude" "models.maude" "squares.maude" "factors.maude"
    "parity.obj" "phones.obj" "orders.obj" "lift.obj" "scopes.obj"
    "rabbits.ap" "logic.ap" "algebra.ap" "solver.ap"
);

pub fn names() -> impl Iterator<Item = &'static str> {
    EXAMPLES.iter().filter_map(|example| example.0.split('.').next())
}

pub fn items() -> Vec<Item> {
    let summary =
        |text: &'static str| text.lines().next().unwrap_or_default().trim_matches(['*', '-', '/', ' ']);
    let course: Item = Item::leading_to(
        "learn    The course: evaluation strategies in an hour".to_owned(),
        "learn".to_owned(),
    );
    let item = |(name, (_, text)): (&str, &(&str, &'static str))| {
        Item::leading_to(format!("{name:<9}{}", summary(text)), format!("example {name}"))
    };
    [course].into_iter().chain(names().zip(EXAMPLES).map(item)).collect()
}

pub fn source(name: &str) -> Result<Source, String> {
    let (_, (file, text)) = names()
        .zip(EXAMPLES)
        .find(|example| example.0 == name)
        .ok_or_else(|| format!("there is no example `{name}`; `example` lists them"))?;
    Ok(Source::new(file, text))
}
