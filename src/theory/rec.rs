//! Checked problems of the Rewrite Engines Competition.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Body, Condition, Module, Rule, Theory, Trigger, Variable};
use crate::syntax::rec::{self, Specification, Word};
use crate::syntax::{Diagnostic, Source};
use crate::term::{Op, OpId, Role, Sort, SortId, TermId, TheoryId};

type Result<T> = std::result::Result<T, Diagnostic>;

/// The equations of a file and of those that it includes, and the terms that it asks for.
pub struct RecProblem {
    pub module: Module,
    pub evaluations: Vec<TermId>,
}

impl RecProblem {
    pub fn load(source: &Arc<Source>, directory: &Path) -> Result<RecProblem> {
        let files = with_includes(source, directory)?;
        let mut checker = Checker::default();
        let theory = checker.module.theories.add_theory(Theory::named(source.name.as_str()));
        // A file may use what a later one declares.
        files.iter().for_each(|file| checker.declare_sorts(file));
        files.iter().try_for_each(|file| checker.declare_operators(file))?;
        for file in &files {
            checker.declare_variables(file)?;
            file.rules.iter().try_for_each(|rule| checker.rule(file, rule, theory))?;
        }
        let main = &files[files.len() - 1];
        let evaluations = main.evaluations.iter().map(|term| checker.term(main, term, Place::Evaluation));
        Ok(RecProblem { evaluations: evaluations.collect::<Result<_>>()?, module: checker.module })
    }
}

/// Each file once, after those that it includes.
fn with_includes(source: &Arc<Source>, directory: &Path) -> Result<Vec<Specification>> {
    let own_name = Path::new(&source.name).file_stem().map(|stem| stem.to_string_lossy().to_lowercase());
    let mut seen: FxHashSet<String> = own_name.into_iter().collect();
    let (mut open, mut files) = (vec![(Specification::parse(source)?, 0)], Vec::new());
    while let Some((file, done)) = open.pop() {
        let Some(&word) = file.includes.get(done) else {
            files.push(file);
            continue;
        };
        let (name, span) = (file.text(word).to_owned(), file.span(word));
        open.push((file, done + 1));
        if seen.insert(name.to_lowercase()) {
            let [lower, exact] = [name.to_lowercase(), name].map(|name| directory.join(name + ".rec"));
            let path = if !lower.exists() && exact.exists() { exact } else { lower };
            let source = Source::read_import(&path).map_err(|error| error.or_at(&span))?;
            open.push((Specification::parse(&source)?, 0));
        }
    }
    Ok(files)
}

/// Where a term stands, which decides what variables it may have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    LeftSide,
    RestOfRule,
    Evaluation,
}

#[derive(Default)]
struct Checker<'a> {
    module: Module,
    sorts: FxHashMap<&'a str, SortId>,
    operators: FxHashMap<&'a str, Vec<OpId>>,
    variables: FxHashMap<&'a str, SortId>,
    /// The variables of the current rule.
    bound: Vec<Variable>,
}

impl<'a> Checker<'a> {
    fn declare_sorts(&mut self, file: &'a Specification) {
        for name in file.sorts.iter().map(|&word| file.text(word)) {
            self.sorts.entry(name).or_insert_with(|| self.module.terms.signature.add_sort(Sort::free(name)));
        }
    }

    fn sort(&self, file: &Specification, word: Word) -> Result<SortId> {
        let name = file.text(word);
        let unknown = || Diagnostic::at(file.span(word), format!("there is no sort `{name}`"));
        self.sorts.get(name).copied().ok_or_else(|| unknown().suggesting(name, self.sorts.keys().copied()))
    }

    fn sort_names(&self, sorts: &[SortId]) -> String {
        let names: Vec<&str> = sorts.iter().map(|&sort| &*self.module.terms.signature.sort(sort).name).collect();
        format!("({})", names.join(", "))
    }

    fn overload(&self, name: &str, args: &[SortId]) -> Option<OpId> {
        self.operators.get(name)?.iter().copied().find(|&op| self.module.terms.signature.op(op).ranks[0].args == args)
    }

    fn declare_operators(&mut self, file: &'a Specification) -> Result<()> {
        for declaration in &file.operators {
            let args = declaration.args.iter().map(|&word| self.sort(file, word)).collect::<Result<Vec<_>>>()?;
            let (name, result) = (file.text(declaration.name), self.sort(file, declaration.result)?);
            match self.overload(name, &args) {
                Some(op) if self.module.terms.signature.op(op).ranks[0].result == result => {}
                Some(_) => {
                    let message = format!("`{name}` is already declared on these arguments, with another result");
                    return Err(Diagnostic::at(file.span(declaration.name), message));
                }
                None => {
                    let role = if declaration.is_constructor { Role::Constructor } else { Role::Plain };
                    let op = self.module.terms.signature.add_op(Op { role, ..Op::free(name, args, result) });
                    self.operators.entry(name).or_default().push(op);
                }
            }
        }
        Ok(())
    }

    /// The variables of earlier files stay, unless they would hide an operator.
    fn declare_variables(&mut self, file: &'a Specification) -> Result<()> {
        self.variables.retain(|name, _| !self.operators.contains_key(name));
        for &(name, sort) in &file.variables {
            self.variables.insert(file.text(name), self.sort(file, sort)?);
        }
        Ok(())
    }

    fn rule(&mut self, file: &Specification, rule: &rec::Rule, theory: TheoryId) -> Result<()> {
        let head = rule.left[rule.left.len() - 1].0;
        let (left, span) = (self.term(file, &rule.left, Place::LeftSide)?, file.span(head));
        if self.module.terms.as_variable(left).is_some() {
            return Err(Diagnostic::at(span, "the left side of a rule cannot be a variable"));
        }
        let right = self.other_side(file, left, &rule.right)?;
        let mut conditions = Vec::new();
        for condition in &rule.conditions {
            let left = self.term(file, &condition.left, Place::RestOfRule)?;
            let (right, terms) = (self.other_side(file, left, &condition.right)?, &mut self.module.terms);
            let equality = terms.app(OpId::EQ, &[left, right]);
            conditions.push(Condition::Formula(if condition.equal { equality } else { terms.not(equality) }));
        }
        self.module.theories.add_rule(Rule {
            name: format!("{}@{}", file.text(head), head.line).into(),
            theory,
            span,
            variables: std::mem::take(&mut self.bound),
            triggers: vec![Trigger::Term(left)],
            conditions,
            body: Body::Equation { left, right, otherwise: false },
        });
        Ok(())
    }

    fn other_side(&mut self, file: &Specification, left: TermId, right: &rec::Term) -> Result<TermId> {
        let term = self.term(file, right, Place::RestOfRule)?;
        let sorts = [left, term].map(|side| self.module.terms.sort(side));
        if sorts[0] != sorts[1] {
            let message = format!("the two sides have different sorts {}", self.sort_names(&sorts));
            return Err(Diagnostic::at(file.span(right[right.len() - 1].0), message));
        }
        Ok(term)
    }

    fn term(&mut self, file: &Specification, term: &rec::Term, place: Place) -> Result<TermId> {
        let mut stack: Vec<TermId> = Vec::new();
        for &(word, count) in term {
            let (name, from) = (file.text(word), stack.len() - count);
            let built = match self.variables.get(name).filter(|_| count == 0 && place != Place::Evaluation) {
                Some(&sort) => self.variable(name, sort, place),
                None => self.application(name, &stack[from..]),
            };
            stack.truncate(from);
            stack.push(built.map_err(|error| error.or_at(&file.span(word)))?);
        }
        Ok(stack[0])
    }

    fn variable(&mut self, name: &str, sort: SortId, place: Place) -> Result<TermId> {
        let index = self.bound.iter().position(|variable| &*variable.name == name).unwrap_or(self.bound.len());
        if index == self.bound.len() {
            if place != Place::LeftSide {
                return Err(Diagnostic::new(format!("the variable `{name}` is not on the left side of the rule")));
            }
            self.bound.push(Variable { name: name.into(), sort });
        }
        Ok(self.module.terms.variable(index, sort))
    }

    fn application(&mut self, name: &str, args: &[TermId]) -> Result<TermId> {
        let sorts: smallvec::SmallVec<[SortId; 8]> = args.iter().map(|&arg| self.module.terms.sort(arg)).collect();
        if let Some(op) = self.overload(name, &sorts) {
            return Ok(self.module.terms.app(op, args));
        }
        let Some(declared) = self.operators.get(name) else {
            let known = self.operators.keys().copied();
            return Err(Diagnostic::new(format!("there is no operator `{name}`")).suggesting(name, known));
        };
        let due = self.sort_names(&self.module.terms.signature.op(declared[0]).ranks[0].args);
        Err(Diagnostic::new(format!("`{name}` takes {due}, but is given {}", self.sort_names(&sorts))))
    }
}
