//! The other models on the paper's derivations, `compare`, `norm`, `eval` and Full Maude.

use crate::paper::streams;
use crate::random_programs::program;
use crate::support::*;
use overline::Stop;
use overline::internal::*;
use proptest::prelude::*;

fn under(model: &str, term: &str) -> Driver {
    let limits = Limits { max_steps: Some(3000), max_memory: None };
    let mut driver = Driver::with(&read("examples/models.maude"), Options { limits, ..Options::default() });
    driver.send(&format!("model {model}"));
    driver.send(&format!("reduce {term}"));
    driver
}

fn state(driver: &Driver) -> String {
    let mut line = Vec::new();
    Tracer::new(TraceFormat::Text, Selection::ALL)
        .state(&mut line, driver.0.machine().unwrap(), None)
        .unwrap();
    let line = String::from_utf8(line).unwrap();
    line[line.find('⟨').unwrap()..].trim_end().to_owned()
}

#[test]
fn figure_2_by_definition_1() {
    let mut driver = streams("1 -2 0", "from(z)");
    driver.send("model nagaya");
    assert_eq!(derivation(&mut driver, 6), "2@1 1@Λ 4@Λ 2@1 1@Λ 3@Λ");
    assert_eq!(state(&driver), "⟨cons{nil}(z{nil}, from{(1 0)}(s{(1 0)}(z{nil}))), Λ⟩");
}

#[test]
fn figure_4_by_definition_2() {
    let mut driver = under("nakamura-ogata", "size(from(z))");
    assert_eq!(derivation(&mut driver, 2), "3@Λ 4a@Λ");
    assert_eq!(state(&driver), "⟨count{(0)⁰}(from{(1 0)¹}(z{nil¹})), Λ⟩");
    assert_eq!(derivation(&mut driver, 8), "demand@1 2@1.1 1@1 4a@1 2@1.1 1@1 4b@1 4d@Λ");
    assert_eq!(state(&driver), "⟨count{(0)⁰}(_._{nil¹}(z{nil¹}, from{(1 0)¹}(s{(1 0)¹}(z{nil¹})))), Λ⟩");
    assert_eq!(derivation(&mut driver, 2), "4a@Λ 2@1");
    assert_eq!(state(&driver), "⟨s{(0)⁰}(count{(0)⁰}(from{(1 0)¹}(s{(1 0)¹}(z{nil¹})))), 1⟩");
    assert_eq!(driver.send("continue").stop, Stop::Limit);
}

#[test]
fn a_position_that_stays_demanded_drops_the_zero_by_case_4c() {
    let mut driver = under("nakamura-ogata", "under(z, z)");
    assert_eq!(derivation(&mut driver, 4), "3@Λ 3@Λ demand@2 4c@Λ");
    assert_eq!(driver.0.extent(), (4, true));
}

#[test]
fn example_12_ends_under_one_older_model_or_the_other_by_the_order_of_equations() {
    let ends = |text: &str, model: &str, term: &str| {
        let mut driver = Driver::new(text);
        driver.send(&format!("model {model}"));
        driver.send(&format!("reduce {term}"));
        driver.send("continue").stop == Stop::End
    };
    let (plain, models) = (read("examples/models.maude"), ["ode", "nakamura-ogata", "ogata-futatsugi"]);
    let extended = plain.replace("eq [both]", "eq covers(z, N) = yes . eq [both]");
    assert_eq!(models.map(|model| ends(&plain, model, "covers(forever, plus(z, z))")), [true, true, false]);
    assert_eq!(
        models.map(|model| ends(&extended, model, "covers(plus(z, z), forever)")),
        [false, false, true]
    );
    assert_eq!(models.map(|model| ends(&plain, model, "under(forever, z)")), [true, false, false]);
}

#[test]
fn examples_27_to_31_of_lazy_rewriting() {
    let mut driver = streams("1 0", "odd(s(s(z)), cons(z, from(s(z))))");
    driver.send("model lazy");
    assert!(state(&driver).ends_with("cons{eager}(z{eager}, from{lazy}(s{eager}(z{eager})))), Λ⟩"));
    assert_eq!(derivation(&mut driver, 2), "activate@2.2 rewrite@2.2");
    assert!(state(&driver).contains("cons{eager}(z{eager}, cons{eager}(s{eager}(z{eager}), from{lazy}("));
    let mut driver = under("lazy", "size(from(z))");
    assert_eq!(derivation(&mut driver, 5), "rewrite@Λ activate@1 rewrite@1 rewrite@Λ activate@1.1");
    assert_eq!(state(&driver), "⟨s{eager}(count{eager}(from{eager}(s{eager}(z{eager})))), 1.1⟩");
}

#[test]
fn examples_32_and_33_of_context_sensitive_and_on_demand_rewriting() {
    let mut driver = streams("1 -2 0", "odd(s(s(z)), from(z))");
    driver.send("model context-sensitive");
    assert_eq!(derivation(&mut driver, 2), "rewrite@2 normal@Λ");
    driver.send("model on-demand-rewriting");
    assert_eq!(derivation(&mut driver, 2), "rewrite@2 rewrite@2.2");
    assert_eq!(driver.text("choices").lines().count(), 1);
    assert_eq!(derivation(&mut driver, 1), "rewrite@Λ");
    assert_eq!(driver.text("print"), "plus(s(z), even(s(z), from(s(s(z)))))");
}

#[test]
fn example_34_offers_the_endless_redex_too_and_a_session_keeps_the_choice() {
    let mut driver = Driver::new(
        "fmod M is sort N . ops z spin : -> N . ops f g : N -> N [strat (-1 0)] . eq spin = spin . eq f(X:N) = z . eq g(z) = z . endfm red g(f(spin)) .",
    );
    driver.send("model on-demand-rewriting");
    assert_eq!(
        driver.text("choices"),
        "  1  rewrite f(spin) at 1, for test.maude:1\n  2  rewrite spin at 1.1, for test.maude:1"
    );
    assert_eq!(driver.send("choose 2").position, [1, 1]);
    assert_eq!(driver.send("continue").rewrites, 3);
    let opened = Session::parse("saved", &driver.file("save x"))
        .unwrap()
        .open(Options::default(), &|_| false)
        .unwrap();
    assert_eq!((opened.setup.model, opened.machine().unwrap().rewrites()), (Model::OnDemandRewriting, 3));
}

#[test]
fn a_model_refuses_what_it_does_not_define_and_the_old_run_stays() {
    let mut driver = Driver::example("primes");
    assert!(
        driver
            .fault("model lazy")
            .contains("test.maude:18:3: error: the model `lazy` does not define conditional equations")
    );
    assert!(Driver::example("bank").fault("model outermost").contains("does not define rules"));
    assert!(driver.fault("strat from=(2 0)").contains("`from` has no argument 2"));
    assert_eq!(driver.0.setup, Setup::default());
    driver.send("model context-sensitive");
    assert!(driver.text("continue").ends_with("2 ; 3 ; 5 ; 7 ; 11 ; 13 ; 17 ; 19 ; 23 ; 29 ; nil"));
}

/// A relation goes up only as far as it thinks it has to. A search from the root must find the same.
#[test]
fn every_model_travels_both_ways_and_a_relation_takes_its_first_redex() {
    let compared = std::cell::Cell::new(0);
    let test = |(text, model): (String, Model)| {
        let mut driver = Driver::new(&text);
        if driver.0.execute(&format!("model {}", model.name()), &|_| false).is_err() {
            return Ok(());
        }
        let mut states = vec![observe(driver.0.machine().unwrap())];
        while states.len() < 40 && !driver.0.machine().unwrap().is_done() && live_bytes() < 1 << 22 {
            let machine = driver.0.machine().unwrap().clone();
            let (_, term) = machine.choice_root();
            if machine.state().term.subterms().nth(3000).is_some() {
                break;
            }
            let fresh = if model == Model::Lazy { term.clone() } else { machine.signature().label(&term) };
            let is_free =
                model.family() == Family::Relation && machine.open_contexts(1) == 0 && machine.can_choose();
            let first = is_free
                .then(|| machine.engine().possibilities(&fresh, 0, 1, &Meter::unlimited()).unwrap().pop());
            let reply = driver.send("step 1");
            match first {
                Some(None) => prop_assert_eq!(reply.case, Some("normal"), "{}", text),
                Some(Some(first))
                    if first.kind != Move::RewriteLast
                        && first
                            .statement
                            .is_none_or(|index| machine.engine().statement(index).condition.is_empty()) =>
                {
                    prop_assert_eq!(&reply.position, &first.path, "{} {:?} step {}", text, model, reply.step);
                    compared.update(|count| count + 1);
                }
                _ => {}
            }
            // A condition may never end, so the user gives up at the first sign of progress.
            for command in ["why", "why-not", "origin"] {
                _ = driver.0.execute(command, &|_| true);
            }
            states.push(observe(driver.0.machine().unwrap()));
        }
        for (step, expected) in states.iter().enumerate().rev().step_by(7) {
            driver.send(&format!("goto {step}"));
            prop_assert_eq!(&observe(driver.0.machine().unwrap()), expected);
        }
        Ok(())
    };
    runner(1200)
        .run(&(program(), proptest::sample::select(Model::all().collect::<Vec<Model>>())), test)
        .unwrap();
    assert!(compared.get() > 100, "{compared:?}");
}

#[test]
fn two_runs_keep_pace_and_part_at_their_first_difference() {
    let mut driver = Driver::example("squares");
    driver.send("reduce less(z, square(three))");
    driver.send("compare less=(1 -2 0)");
    let reply = driver.text("differ");
    assert!(
        reply.starts_with("The runs first differ at rewrite 1.\nstep 5, case 4, rewrite: three becomes"),
        "{reply}"
    );
    assert!(
        reply.contains("ode less=(1 -2 0): step 4, case 4, rewrite: less(z, square(three)) becomes z"),
        "{reply}"
    );
    driver.send("compare nagaya");
    assert!(driver.text("differ").starts_with("The runs agree in all of their 19 rewrites."));
    driver.send("prev 5");
    assert_eq!(driver.0.rival().unwrap().1.rewrites(), 14);
}

#[test]
fn the_tables_in_the_manual_are_what_compare_prints() {
    for block in read("docs/models.md")
        .split("```console\n$ overline ")
        .skip(1)
        .map(|block| block.split("```").next().unwrap().replace("\\\n", ""))
    {
        let (line, expected) = block.split_once('\n').unwrap();
        let parts = line.split('\'').enumerate().flat_map(|(index, part)| {
            if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
        });
        let (status, output, _) = outcome(&mut overline(&parts.collect::<Vec<&str>>()));
        let lines = output.lines().skip(usize::from(line.starts_with("compare")));
        assert_eq!((status, lines.clone().count()), (0, expected.lines().count()), "{output}");
        lines.zip(expected.lines()).for_each(|(found, expected)| {
            assert!(found.starts_with(expected.trim_end_matches('…')), "{found}")
        });
    }
}

#[test]
fn norm_and_eval_find_the_prime_factors_that_reduce_leaves() {
    let output = transcript(&read("examples/factors.maude"), true);
    let results: Vec<&str> = output.lines().filter_map(|line| line.strip_prefix("result Powers: ")).collect();
    let all = "3 to 2 ; 3607 to 1 ; 3803 to 1 ; done";
    assert_eq!(results, [all, all, "3 to 2 ; try(13717421, odds(2 + 3), 0)"]);
    assert!(output.contains("FACTORS is transformed for factors, try."));
}

#[test]
fn norm_is_stepped_layer_by_layer_and_eval_through_the_copies() {
    let mut driver = Driver::example("factors");
    driver.send("norm factors(12)");
    driver.send("break case layer");
    driver.send("continue");
    assert_eq!(derivation(&mut driver, 1), "layer@2");
    driver.send("eval factors(12)");
    assert_eq!(driver.text("print"), "unquote(quote(factors(12)))");
    driver.send("break rule one");
    driver.send("continue");
    assert!(driver.focus().starts_with("try'(1, "), "{}", driver.focus());
}

#[test]
fn eval_leaves_a_program_alone_by_either_test() {
    let remark = |annotation| {
        let mut driver = streams(annotation, "z");
        driver.send("eval pi(z)");
        driver.0.remark().unwrap().to_owned()
    };
    assert!(remark("1 0").contains("not canonical: cons lacks index 2"));
    assert!(remark("1 -2 0").contains("the constructors of the result evaluate all of their arguments"));
}

#[test]
fn an_endless_value_is_shown_as_far_as_it_got() {
    for (verb, start) in [("norm", "1 : 3 : 5 : "), ("eval", "unquote(1 :' 3 :' 5 :' ")] {
        let (status, output, errors) = outcome(&mut overline(&[
            "run",
            "examples/factors.maude",
            "--term",
            &format!("{verb} odds(1)"),
            "--max-steps",
            "200",
        ]));
        assert!(
            status == 3
                && output.contains(&format!("computed so far: {start}"))
                && errors.contains("--max-steps"),
            "{output}"
        );
    }
}

#[test]
fn full_maude_is_read_with_its_older_parameters() {
    let text = "load full-maude
        (fmod BOX(T :: TRIV) is sort Box(T) . op box : T@Elt -> Box(T) [ctor strat (0)] . op open : Box(T) -> T@Elt .
           eq open(box(X:T@Elt)) = X:T@Elt . op Same : Box(T) -> Box(T) . eq Same(B:Box(T)) = B:Box(T) . endfm)
        (fmod USE is pr BOX(Nat) . endfm) (red open(Same(box(1 + 1))) .)
        red box(1 + 1) .
        (norm box(1 + 1) .)";
    let output = transcript(text, false);
    let results: Vec<&str> = output.lines().filter(|line| line.starts_with("result")).collect();
    assert_eq!(results, ["result NzNat: 2", "result Box{Nat}: box(1 + 1)", "result Box{Nat}: box(2)"]);
}
