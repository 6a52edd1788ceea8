//! The commands that give names a meaning.

use std::rc::Rc;

use super::context::{At, Context, Function};
use super::datatypes::Definition;
use super::operators::CORE;
use super::quantifiers::Quantifier;
use super::sorts::{Former, SortMeaning};
use crate::syntax::sexp::{Fault, Items, Sexp};
use crate::term::{Op, OpId, SortId, TermId};

impl Context {
    /// Runs a command if it is a declaration. It gives the axioms of any recursive functions.
    pub fn declare(&mut self, command: &str, mut items: Items<'_>) -> Result<Option<Vec<TermId>>, Fault> {
        match command {
            "declare-sort" => {
                let name = items.require("a name")?;
                let arity = items.next().map_or(Ok(0), Sexp::count)?;
                let [] = items.exactly("(declare-sort NAME NUMERAL)")?;
                self.free_sorts.push(name.symbol()?.into());
                self.bind_sort(name, SortMeaning::Former(arity as usize, Former::Free(self.free_sorts.len() - 1)))?;
            }
            "define-sort" => {
                let [name, parameters, body] = items.exactly("(define-sort NAME (NAME...) SORT)")?;
                let parameters = parameters.list()?.map(Sexp::symbol).collect::<Result<Vec<&str>, Fault>>()?;
                let shape = self.shape(body, &parameters)?;
                self.bind_sort(name, SortMeaning::Defined(parameters.len(), Rc::new(shape)))?;
            }
            "declare-const" => {
                let [name, sort] = items.exactly("(declare-const NAME SORT)")?;
                self.declare_function(name, std::iter::empty(), sort)?;
            }
            "declare-fun" => {
                let [name, args, sort] = items.exactly("(declare-fun NAME (SORT...) SORT)")?;
                self.declare_function(name, args.list()?, sort)?;
            }
            "define-const" => {
                let [name, sort, body] = items.exactly("(define-const NAME SORT TERM)")?;
                self.define_function(name, None, sort, body)?;
            }
            "define-fun" => {
                let [name, parameters, sort, body] = items.exactly("(define-fun NAME ((NAME SORT)...) SORT TERM)")?;
                self.define_function(name, Some(parameters), sort, body)?;
            }
            "define-fun-rec" => {
                let [name, parameters, sort, body] =
                    items.exactly("(define-fun-rec NAME ((NAME SORT)...) SORT TERM)")?;
                return self.define_recursive(&[[name, parameters, sort]], &[body]).map(Some);
            }
            "define-funs-rec" => {
                let (heads, bodies) =
                    parallel_lists(items, "(define-funs-rec ((NAME ((NAME SORT)...) SORT)...) (TERM...))")?;
                let heads = heads.iter().map(|head| head.items().exactly("(NAME ((NAME SORT)...) SORT)"));
                return self.define_recursive(&heads.collect::<Result<Vec<_>, Fault>>()?, &bodies).map(Some);
            }
            "declare-datatype" => {
                let [name, body] = items.exactly("(declare-datatype NAME (CONSTRUCTOR...))")?;
                let body = Definition::read(body)?;
                self.declare_datatypes(&[(name, body.parameters.len())], vec![body])?;
            }
            "declare-datatypes" => {
                let (heads, bodies) = datatype_group(items)?;
                self.declare_datatypes(&heads, bodies)?;
            }
            _ => return Ok(None),
        }
        Ok(Some(Vec::new()))
    }

    pub fn bind_sort(&mut self, name: Sexp<'_>, meaning: SortMeaning) -> Result<(), Fault> {
        let symbol = name.symbol()?;
        if symbol == "Bool" || self.sorts.get(symbol).is_some() {
            return Err(name.fault(format!("sort `{name}` is already declared")));
        }
        self.sorts.bind(symbol, meaning);
        Ok(())
    }

    /// The name, if it has no meaning of this rank yet. With another rank it may be overloaded.
    fn unused<'a>(&self, name: Sexp<'a>, args: &[SortId], result: SortId) -> Result<&'a str, Fault> {
        let symbol = name.symbol()?;
        let clashes = |meaning: &Function| match meaning {
            Function::Declared(op) => {
                let rank = &self.terms().signature.op(*op).ranks[0];
                rank.args == args && rank.result == result
            }
            Function::Defined(parameters, body) => **parameters == *args && self.sort_of(*body) == result,
            Function::Named(_) => args.is_empty(),
            _ => false,
        };
        if CORE.contains(&symbol) || self.functions.meanings(symbol).any(clashes) {
            return Err(name.fault(format!("`{name}` is already declared")));
        }
        Ok(symbol)
    }

    fn declare_function<'a>(
        &mut self,
        name: Sexp<'_>,
        args: impl Iterator<Item = Sexp<'a>>,
        result: Sexp<'_>,
    ) -> Result<OpId, Fault> {
        let args = args.map(|arg| self.sort(arg)).collect::<Result<Vec<SortId>, Fault>>()?;
        let result = self.sort(result)?;
        let symbol = self.unused(name, &args, result)?;
        let op = self.terms_mut().signature.add_op(Op::free(symbol, args, result));
        self.functions.bind(symbol, Function::Declared(op));
        Ok(op)
    }

    fn define_function(
        &mut self,
        name: Sexp<'_>,
        parameters: Option<Sexp<'_>>,
        result: Sexp<'_>,
        body: Sexp<'_>,
    ) -> Result<(), Fault> {
        let (mark, result) = (self.functions.mark(), self.sort(result)?);
        let mut sorts = Vec::new();
        for parameter in parameters.map(Sexp::list).transpose()?.into_iter().flatten() {
            let [variable, sort] = parameter.items().exactly("(NAME SORT)")?;
            let sort = self.sort(sort)?;
            let term = self.terms_mut().variable(sorts.len(), sort);
            self.bind_local(variable, term)?;
            self.open_variables.push(term);
            sorts.push(sort);
        }
        let term = self.term(body)?;
        let term = self.expect_sort(term, result).at(body)?;
        self.functions.restore(mark);
        let symbol = self.unused(name, &sorts, result)?;
        self.functions.bind(symbol, Function::Defined(sorts.into(), term));
        Ok(())
    }

    /// Declares the functions, and gives the axioms that define them.
    fn define_recursive(&mut self, heads: &[[Sexp<'_>; 3]], bodies: &[Sexp<'_>]) -> Result<Vec<TermId>, Fault> {
        let mut ops = Vec::new();
        for &[name, parameters, result] in heads {
            let sorts = parameters.list()?.filter_map(|parameter| parameter.items().nth(1));
            ops.push(self.declare_function(name, sorts, result)?);
        }
        let mut axioms = Vec::new();
        for ((&op, head), &body) in ops.iter().zip(heads).zip(bodies) {
            let mark = self.functions.mark();
            let bound = self.bind_quantified(head[1])?;
            let args: Vec<TermId> = bound.iter().map(|&(_, constant)| constant).collect();
            let (call, term) = (self.terms_mut().app(op, &args), self.term(body)?);
            let term = self.expect_sort(term, self.sort_of(call)).at(body)?;
            let equation = self.terms_mut().equal(call, term);
            self.functions.restore(mark);
            let quantifier = Quantifier { universal: true, bound, pattern_sizes: vec![1] };
            axioms.push(self.quantify(quantifier, &[equation, call]).at(body)?);
        }
        Ok(axioms)
    }

    /// `(! term :named name)`.
    pub fn name_term(&mut self, name: Sexp<'_>, term: TermId) -> Result<(), Fault> {
        let symbol = self.unused(name, &[], self.sort_of(term))?;
        if self.named.contains_key(symbol) {
            return Err(name.fault(format!("`{name}` is already declared")));
        }
        if !self.open_variables.is_empty() && self.is_open(term) {
            return Err(name.fault("a term with a bound variable cannot be named"));
        }
        self.named.insert(symbol.into(), term);
        Ok(())
    }

    fn is_open(&self, term: TermId) -> bool {
        self.terms().subterms(&[term]).iter().any(|part| self.open_variables.contains(part))
    }
}

/// The name and the number of parameters of a datatype.
type Head<'a> = (Sexp<'a>, usize);

fn datatype_group(items: Items<'_>) -> Result<(Vec<Head<'_>>, Vec<Definition<'_>>), Fault> {
    let form = "(declare-datatypes ((NAME NUMERAL)...) (DATATYPE...))";
    let [heads, bodies] = items.clone().exactly(form)?;
    // SMT-LIB 2.5 lists the parameters of the whole group there.
    if let Ok(parameters) = heads.list()?.map(Sexp::symbol).collect::<Result<Vec<&str>, Fault>>() {
        let read =
            |body| Definition::read_named(body, &parameters).map(|(name, body)| ((name, parameters.len()), body));
        return bodies.list()?.map(read).collect();
    }
    let (heads, bodies) = parallel_lists(items, form)?;
    let group = heads.into_iter().zip(bodies).map(|(head, body)| {
        let [name, arity] = head.items().exactly("(NAME NUMERAL)")?;
        Ok(((name, arity.count()? as usize), Definition::read(body)?))
    });
    group.collect()
}

/// Two lists of the same length.
fn parallel_lists<'a>(items: Items<'a>, form: &str) -> Result<(Vec<Sexp<'a>>, Vec<Sexp<'a>>), Fault> {
    let [first, second] = items.exactly(form)?;
    let (heads, bodies): (Vec<Sexp>, Vec<Sexp>) = (first.list()?.collect(), second.list()?.collect());
    if heads.len() == bodies.len() {
        Ok((heads, bodies))
    } else {
        Err(second.fault(format!("expected {} definitions, as in `{form}`", heads.len())))
    }
}
