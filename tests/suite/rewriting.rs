//! Rewriting through the library.

use eqloom::{Answer, Context, Input, Limits, Module, Options, Rec};

#[test]
fn a_term_a_million_deep_is_read_reduced_and_printed() {
    let deep = format!("{}z{}", "s(".repeat(1_000_000), ")".repeat(1_000_000));
    let text = format!(
        "REC-SPEC Deep SORTS N CONS z : -> N  s : N -> N OPNS copy : N -> N VARS X : N
         RULES copy(z) -> z  copy(s(X)) -> s(copy(X)) EVAL copy({deep}) END-SPEC"
    );
    let (problem, options) = (Rec::new(&Input::from_text("deep.rec", &text)).unwrap(), Options::default());
    let answers: Vec<Answer> = problem.answers(Limits::default(), &options).map(|report| report.answer).collect();
    assert!(answers == [Answer::Term(deep)]);
}

#[test]
fn a_search_takes_the_assertions_as_known() {
    let text = "use Int  sort S  op at : Int -> S  op out : S  const x : Int  var n : Int
                step leave: at(n) ~> out when n < 0";
    let mut context = Context::new(&Module::from_text(text).unwrap());
    let [start, goal, positive] = ["at(x)", "out", "x > 0"].map(|text| context.parse(text).unwrap());
    assert_eq!(context.search(start, goal).unwrap().map(|path| path.len()), Some(2));
    context.assert(positive).unwrap();
    assert!(context.search(start, goal).unwrap().is_none());
}
