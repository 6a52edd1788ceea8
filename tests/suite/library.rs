//! The public API, as another crate uses it.

use std::time::Duration;

use eqloom::{Answer, Context, Error, Limits, Module, Options, Term, Unknown};

/// The start of a rule file in which `endless` takes search far too long: thirty pigeons in one hole fewer.
pub fn endless() -> String {
    let pigeons: Vec<String> = (0..30).map(|number| format!("hole({number}) + {number}")).collect();
    format!(
        "theory Holes {{ use Int  op hole : Int -> Int  var n : Int
           rule few: on hole(n) then 1 <= hole(n) + n and hole(n) + n <= 29 }}
         use Int  use Holes  define endless : Bool = distinct({})\n",
        pigeons.join(", ")
    )
}

fn context(text: &str) -> Context {
    Context::new(&Module::from_text(text).unwrap())
}

fn prices() -> Module {
    Module::from_file(crate::root().join("examples/prices.rules")).unwrap()
}

fn assert_text(context: &mut Context, formula: &str) -> Term {
    let formula = context.parse(formula).unwrap();
    context.assert(formula).unwrap();
    formula
}

fn entails(context: &mut Context, formula: &str) -> Answer {
    let formula = context.parse(formula).unwrap();
    context.entails(formula).unwrap()
}

#[test]
fn pop_takes_back_assertions() {
    let mut context = Context::new(&prices());
    assert_text(&mut context, "cost(x) > cost(y)");
    context.push();
    assert_text(&mut context, "x <= y");
    assert_eq!(context.check(), Answer::Unsat);
    context.pop().unwrap();
    assert_eq!(context.check(), Answer::Sat);
    assert_eq!(entails(&mut context, "x > y"), Answer::Valid);
    assert!(matches!(context.pop(), Err(Error::NoScope)));
}

#[test]
fn a_handle_of_another_context_is_an_error() {
    let (mut one, mut other) = (context("use Int"), context("use Int"));
    let (int, truth) = (one.sort("Int").unwrap(), one.boolean(true));
    let function = one.function("f", &[], int).unwrap();
    assert!(matches!(other.assert(truth), Err(Error::StaleHandle)));
    assert!(matches!(other.constant("c", int), Err(Error::StaleHandle)));
    assert!(matches!(other.call(function, &[]), Err(Error::StaleHandle)));
    assert_ne!(other.boolean(true), truth);
}

#[test]
fn a_handle_of_a_popped_scope_is_an_error_even_in_a_new_scope() {
    let mut context = context("use Int");
    context.push();
    let int = context.sort("Int").unwrap();
    let gone = context.constant("gone", int).unwrap();
    context.pop().unwrap();
    context.push();
    let here = context.constant("here", int).unwrap();
    assert!(matches!(context.view(gone), Err(Error::StaleHandle)));
    assert!(matches!(context.apply("+", &[here, gone]), Err(Error::StaleHandle)));
}

#[test]
fn terms_made_between_scopes_survive_later_pops() {
    let mut context = Context::new(&prices());
    assert_text(&mut context, "x < y");
    let mut kept = Vec::new();
    for round in 0..200 {
        context.push();
        assert_eq!(entails(&mut context, &format!("cost(x + {round}) <= cost(y + {round})")), Answer::Valid);
        context.pop().unwrap();
        if round % 7 == 1 {
            kept.push((round, context.parse(&format!("x + {round}")).unwrap()));
        }
    }
    for (round, term) in kept {
        assert_eq!(context.view(term).unwrap().to_string(), format!("x + {round}"));
    }
}

#[test]
fn an_instance_first_used_in_a_scope_outlives_it() {
    let mut context = context("use Int  use Array");
    for _ in 0..2 {
        context.push();
        let (row, int) = (context.sort("Array[Int, Int]").unwrap(), context.sort("Int").unwrap());
        let (array, index) = (context.constant("a", row).unwrap(), context.constant("i", int).unwrap());
        let written = context.apply("store", &[array, index, index]).unwrap();
        let read = context.apply("select", &[written, index]).unwrap();
        let claim = context.apply("=", &[read, index]).unwrap();
        assert_eq!(context.entails(claim).unwrap(), Answer::Valid);
        context.pop().unwrap();
    }
}

#[test]
fn sorts_are_checked() {
    let mut context = context("use Int  use Real  sort U");
    let [int, real, free] = ["Int", "Real", "U"].map(|name| context.sort(name).unwrap());
    let (one, element) = (context.number(1, int).unwrap(), context.constant("u", free).unwrap());
    let function = context.function("f", &[real], real).unwrap();
    assert!(context.call(function, &[one]).is_ok());
    let faults = [
        context.call(function, &[element]).map(drop),
        context.call(function, &[one, one]).map(drop),
        context.apply("+", &[one, element]).map(drop),
        context.apply("missing", &[]).map(drop),
        context.number(1, free).map(drop),
        context.assert(one),
    ];
    assert!(faults.iter().all(|fault| matches!(fault, Err(Error::Input(_)))), "{faults:?}");
}

#[test]
fn a_model_lasts_until_the_assertions_change() {
    let mut context = Context::new(&prices());
    assert_text(&mut context, "2 * x = 1 and tax(x) = 7");
    assert!(matches!(context.model(), Err(Error::NoModel)));
    assert_eq!(context.check(), Answer::Sat);
    let rows = context.model().unwrap();
    let show = |term| context.view(term).unwrap().to_string();
    let rows: Vec<String> = rows.into_iter().map(|(term, value)| format!("{} = {}", show(term), show(value))).collect();
    assert_eq!(rows, ["x = 1/2", "tax(1/2) = 7"]);
    let sum = context.parse("tax(1 - x) + x").unwrap();
    let value = context.value(sum).unwrap();
    assert_eq!(context.view(value).unwrap().as_ratio(), Some((15, 2)));
    assert!(matches!(context.core(), Err(Error::NoCore)));
    assert_text(&mut context, "y = 0");
    assert!(matches!(context.value(sum), Err(Error::NoModel)));
}

#[test]
fn a_core_has_only_the_formulas_and_rules_that_are_needed() {
    let mut context = Context::new(&prices());
    let needed = assert_text(&mut context, "x <= y");
    assert_text(&mut context, "tax(x) > 0");
    let assumptions = ["y < 5", "cost(x) > cost(y)"].map(|text| context.parse(text).unwrap());
    assert_eq!(context.check_assuming(&assumptions).unwrap(), Answer::Unsat);
    let core = context.core().unwrap();
    assert_eq!((core.formulas, core.rules), (vec![needed, assumptions[1]], vec!["monotone".to_owned()]));
}

#[test]
fn threads_share_a_module() {
    let module = &prices();
    std::thread::scope(|scope| {
        for step in 0..3 {
            let claim = format!("cost(x) <= cost(x + {step})");
            scope.spawn(move || assert_eq!(entails(&mut Context::new(module), &claim), Answer::Valid));
        }
    });
}

#[test]
fn another_thread_cancels_a_check() {
    let mut context = context(&endless());
    context.push();
    assert_text(&mut context, "endless");
    let canceller = context.canceller();
    let running = std::thread::spawn(move || (context.check(), context));
    canceller.cancel();
    let (answer, mut context) = running.join().unwrap();
    assert_eq!(answer, Answer::Unknown(Unknown::Cancelled));
    canceller.reset();
    context.pop().unwrap();
    assert_eq!(context.check(), Answer::Sat);
}

#[test]
fn a_query_that_hits_a_limit_does_not_lose_the_others() {
    let mut module = Module::from_text(&(endless() + "check a: endless  check b: false")).unwrap();
    module.set_limits(Limits::default().with_time(Duration::from_millis(200)));
    let reports = module.answers(&Options::default());
    assert!(matches!(reports[0].answer, Answer::Unknown(Unknown::Timeout)), "{}", reports[0]);
    assert_eq!(reports[0].details, ["the busiest rules: few"]);
    assert_eq!(reports[1].answer, Answer::Unsat);
}

#[test]
fn applying_a_name_again_reads_it_as_text_does() {
    let mut context = context("use Int, Real, BitVec  const i : Int  const x : Real  const w : BitVec[8]");
    for round in 0..3 {
        context.push();
        let [i, x, w] = ["i", "x", "w"].map(|name| context.apply(name, &[]).unwrap());
        let int = context.sort("Int").unwrap();
        let index = context.number(round, int).unwrap();
        for (name, args, text) in [
            (">", vec![i, x], "i > x".to_string()),
            (">", vec![x, i], "x > i".into()),
            ("+", vec![i, index], format!("i + {round}")),
            ("extract", vec![index, index, w], format!("extract({round}, {round}, w)")),
        ] {
            assert_eq!(context.apply(name, &args).unwrap(), context.parse(&text).unwrap(), "{text}");
        }
        assert!(context.apply("+", &[i, w]).is_err());
        context.pop().unwrap();
    }
}
