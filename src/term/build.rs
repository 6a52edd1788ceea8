//! Constructors that evaluate built-in operators on values and keep terms modulo their axioms.

use super::{Args, Axioms, Builtin, Number, Op, OpId, SortId, TermId, Terms};
use crate::limits::{Budget, Unknown, announce};

const NANOS_TO_SORT_AN_ARGUMENT: u64 = 10;

/// One of the equations behind `assoc`, `comm` and `id`.
#[derive(Clone, Copy)]
pub enum Law {
    Assoc,
    Comm,
    LeftId,
    RightId,
}

impl Terms {
    /// The application, simplified at its top. On values, a built-in operator gives a value
    /// (or, for a zero divisor, the free function that stands for it).
    pub fn make(&mut self, op: OpId, args: &[TermId]) -> TermId {
        let declared = self.signature.op(op);
        match (declared.builtin, args) {
            (None, _) if declared.axioms.is_empty() => self.app(op, args),
            (None, _) => self.modulo_axioms(op, declared.axioms, args),
            (Some(Builtin::Not), &[arg]) => self.not(arg),
            (Some(Builtin::And), _) => self.and(args),
            (Some(Builtin::Or), _) => self.or(args),
            (Some(Builtin::Eq), &[a, b]) => self.equal(a, b),
            (Some(Builtin::Distinct), _) => self.distinct(args),
            (Some(Builtin::Ite), &[condition, then, otherwise]) => self.ite(condition, then, otherwise),
            (Some(Builtin::Scale | Builtin::Product), &[a, b]) => self.multiply(a, b),
            (Some(meaning @ (Builtin::Ratio | Builtin::Div | Builtin::Mod)), &[a, b]) => self.divide(meaning, a, b),
            (Some(Builtin::Bits(meaning)), _) => {
                self.fold_bits(op, meaning, args).unwrap_or_else(|| self.app(op, args))
            }
            (Some(meaning), _) => self.fold_numbers(meaning, args).unwrap_or_else(|| self.app(op, args)),
        }
    }

    pub fn not(&mut self, formula: TermId) -> TermId {
        match formula.as_bool() {
            Some(value) => TermId::from_bool(!value),
            None if self.op(formula) == OpId::NOT => self.args(formula)[0],
            None => self.app(OpId::NOT, &[formula]),
        }
    }

    /// `not a <= b` as `b < a`, and `not a < b` as `b <= a`. Any other formula stays.
    pub fn without_denial(&mut self, formula: TermId) -> TermId {
        let (OpId::NOT, &[atom]) = (self.op(formula), self.args(formula)) else { return formula };
        match (self.builtin(atom), self.args(atom)) {
            (Some(Builtin::Le), &[a, b]) => self.arithmetic(Builtin::Lt, &[b, a]),
            (Some(Builtin::Lt), &[a, b]) => self.arithmetic(Builtin::Le, &[b, a]),
            _ => formula,
        }
    }

    /// The equations that an operator's attributes stand for, on the variables 0, 1 and 2 of its widest sort.
    /// Their sides are left as they are written.
    pub fn laws(&mut self, op: OpId) -> Vec<(Law, [TermId; 2])> {
        let Op { axioms, ref ranks, .. } = *self.signature.op(op);
        let sorts = ranks.iter().filter(|_| !axioms.is_empty()).map(|rank| rank.args[0]);
        let Some(widest) = sorts.min_by_key(|&sort| self.signature.supersorts(sort).len()) else { return Vec::new() };
        let [a, b, c] = [0, 1, 2].map(|index| self.variable(index, widest));
        let mut join = |left, right| self.app(op, &[left, right]);
        let (ab, bc, mut laws) = (join(a, b), join(b, c), Vec::new());
        laws.extend(axioms.comm.then(|| (Law::Comm, [ab, join(b, a)])));
        laws.extend(axioms.assoc.then(|| (Law::Assoc, [join(ab, c), join(a, bc)])));
        if let Some(identity) = axioms.identity {
            laws.extend([(Law::LeftId, [join(identity, a), a]), (Law::RightId, [join(a, identity), a])]);
        }
        laws
    }

    pub fn and(&mut self, formulas: &[TermId]) -> TermId {
        self.connective(OpId::AND, true, formulas)
    }

    pub fn or(&mut self, formulas: &[TermId]) -> TermId {
        self.connective(OpId::OR, false, formulas)
    }

    pub fn implies(&mut self, premise: TermId, conclusion: TermId) -> TermId {
        let denied = self.not(premise);
        self.or(&[denied, conclusion])
    }

    fn connective(&mut self, op: OpId, neutral: bool, formulas: &[TermId]) -> TermId {
        if formulas.contains(&TermId::from_bool(!neutral)) {
            return TermId::from_bool(!neutral);
        }
        let open: Args = formulas.iter().copied().filter(|formula| formula.as_bool().is_none()).collect();
        match open[..] {
            [] => TermId::from_bool(neutral),
            [only] => only,
            _ => self.app(op, &open),
        }
    }

    pub fn equal(&mut self, a: TermId, b: TermId) -> TermId {
        if a == b || (self.is_value(a) && self.is_value(b)) {
            return TermId::from_bool(a == b);
        }
        match (a.min(b).as_bool(), a.max(b)) {
            (Some(true), other) if self.sort(other) == SortId::BOOL => other,
            (Some(false), other) if self.sort(other) == SortId::BOOL => self.not(other),
            _ => self.app(OpId::EQ, &[a, b]),
        }
    }

    pub fn distinct(&mut self, args: &[TermId]) -> TermId {
        if let &[a, b] = args {
            let equal = self.equal(a, b);
            return self.not(equal);
        }
        let mut sorted = args.to_vec();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            TermId::FALSE
        } else if args.len() < 2 || args.iter().all(|&arg| self.is_value(arg)) {
            TermId::TRUE
        } else {
            self.app(OpId::DISTINCT, args)
        }
    }

    pub fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        match (condition.as_bool(), then.as_bool(), otherwise.as_bool()) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, Some(true), Some(false)) => condition,
            (_, Some(false), Some(true)) => self.not(condition),
            _ => self.app(OpId::ITE, &[condition, then, otherwise]),
        }
    }

    /// The sum, difference, negation, absolute value or comparison of numeric terms of one sort.
    pub fn arithmetic(&mut self, meaning: Builtin, args: &[TermId]) -> TermId {
        let sort = self.numeric_sort(args);
        self.make(OpId::arithmetic(meaning, sort).expect("an operator that both numeric sorts have"), args)
    }

    /// A term of a supersort may stand for a number, so the first argument does not always tell.
    fn numeric_sort(&self, args: &[TermId]) -> SortId {
        let is_real =
            |&arg: &TermId| self.signature.component(self.sort(arg)) == self.signature.component(SortId::REAL);
        match args.iter().map(|&arg| self.sort(arg)).find(|sort| sort.is_numeric()) {
            Some(sort) => sort,
            None if args.iter().any(is_real) => SortId::REAL,
            None => SortId::INT,
        }
    }

    /// A linear product if a factor is a numeral, and a nonlinear one otherwise.
    pub fn multiply(&mut self, a: TermId, b: TermId) -> TermId {
        let sort = self.numeric_sort(&[a, b]);
        let meaning = match (self.as_number(a), self.as_number(b)) {
            (Some(x), Some(y)) => return self.numeral(x * y, sort),
            (None, None) => Builtin::Product,
            _ => Builtin::Scale,
        };
        self.app(OpId::arithmetic(meaning, sort).expect("a numeric sort"), &[a, b])
    }

    /// `a / b`, `a div b` or `a mod b`.
    pub fn divide(&mut self, meaning: Builtin, a: TermId, b: TermId) -> TermId {
        let (by_zero, by_term) = match meaning {
            Builtin::Div => (OpId::DIV_BY_ZERO, OpId::NONLINEAR_DIV),
            Builtin::Mod => (OpId::MOD_BY_ZERO, OpId::NONLINEAR_MOD),
            _ => (OpId::RATIO_BY_ZERO, OpId::RATIO),
        };
        match (meaning, self.as_number(a), self.as_number(b)) {
            (_, _, None) => self.app(by_term, &[a, b]),
            (_, _, Some(divisor)) if divisor.is_zero() => self.app(by_zero, &[a]),
            (Builtin::Div, Some(x), Some(y)) => self.numeral(x.div_euclid(y), SortId::INT),
            (Builtin::Mod, Some(x), Some(y)) => self.numeral(x.rem_euclid(y), SortId::INT),
            (Builtin::Div, ..) => self.app(OpId::DIV, &[a, b]),
            (Builtin::Mod, ..) => self.app(OpId::MOD, &[a, b]),
            (_, _, Some(divisor)) => {
                let inverse = self.numeral(&Number::ONE / divisor, SortId::REAL);
                self.multiply(inverse, a)
            }
        }
    }

    fn fold_numbers(&mut self, meaning: Builtin, args: &[TermId]) -> Option<TermId> {
        let (&head, rest) = args.split_first()?;
        let (first, sort) = (self.as_number(head)?, self.sort(head));
        let second = || self.as_number(*rest.first()?);
        let (value, sort) = match meaning {
            Builtin::Add => (rest.iter().try_fold(first.clone(), |sum, &arg| Some(&sum + self.as_number(arg)?))?, sort),
            Builtin::Sub => (first - second()?, sort),
            Builtin::Neg => (-first, sort),
            Builtin::Abs => (first.abs(), sort),
            Builtin::ToReal => (first.clone(), SortId::REAL),
            Builtin::ToInt => (first.floor(), SortId::INT),
            Builtin::IsInt => return Some(TermId::from_bool(first.is_integer())),
            Builtin::Le => return Some(TermId::from_bool(first <= second()?)),
            Builtin::Lt => return Some(TermId::from_bool(first < second()?)),
            _ => return None,
        };
        Some(self.numeral(value, sort))
    }

    /// Flattens, drops the identity and orders the arguments, as far as the axioms allow.
    fn modulo_axioms(&mut self, op: OpId, axioms: Axioms, args: &[TermId]) -> TermId {
        let length: usize = args.iter().filter(|&&arg| self.op(arg) == op).map(|&arg| self.args(arg).len()).sum();
        announce(NANOS_TO_SORT_AN_ARGUMENT * length as u64, 2 * length * size_of::<TermId>());
        let mut flat = Args::new();
        for &arg in args.iter().filter(|&&arg| Some(arg) != axioms.identity) {
            if axioms.assoc && self.op(arg) == op {
                flat.extend_from_slice(self.args(arg));
            } else {
                flat.push(arg);
            }
        }
        if axioms.comm {
            flat.sort_unstable();
        }
        match (&flat[..], axioms.identity) {
            ([], Some(identity)) => identity,
            (&[only], _) => only,
            _ => self.app(op, &flat),
        }
    }
}

impl Budget {
    /// Whether there is time to compute with those of the terms that are numerals.
    pub fn afford_numerals(&self, terms: &Terms, operands: &[TermId]) -> Result<(), Unknown> {
        let lengths = operands.iter().filter_map(|&term| Some(terms.as_number(term)?.bits()));
        self.afford(1, lengths.max().unwrap_or(0))
    }
}
