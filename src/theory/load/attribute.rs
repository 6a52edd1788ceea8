//! The attributes of sorts and operators.

use crate::syntax::ast::{Attribute, Image, Word};
use crate::syntax::{Diagnostic, Result};
use crate::term::OpId;

/// What `[builtin NAME]` does with the predefined operator of that name and rank.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// The theory owns it, and its name is in scope.
    Declare,
    /// The theory owns it. It is written with the name of its linear twin.
    Own,
    /// Its name is in scope. With a constant divisor it becomes a product, and otherwise another theory owns it.
    Name,
}

pub const BUILTINS: &[(&str, &[OpId], Effect)] = &[
    ("add", &[OpId::INT_ADD, OpId::REAL_ADD], Effect::Declare),
    ("subtract", &[OpId::INT_SUB, OpId::REAL_SUB], Effect::Declare),
    ("negate", &[OpId::INT_NEG, OpId::REAL_NEG], Effect::Declare),
    ("scale", &[OpId::INT_SCALE, OpId::REAL_SCALE], Effect::Declare),
    ("divide", &[OpId::RATIO], Effect::Name),
    ("div", &[OpId::DIV], Effect::Declare),
    ("mod", &[OpId::MOD], Effect::Declare),
    ("abs", &[OpId::INT_ABS, OpId::REAL_ABS], Effect::Declare),
    ("at_most", &[OpId::INT_LE, OpId::REAL_LE], Effect::Declare),
    ("less", &[OpId::INT_LT, OpId::REAL_LT], Effect::Declare),
    ("to_real", &[OpId::TO_REAL], Effect::Declare),
    ("to_int", &[OpId::TO_INT], Effect::Declare),
    ("is_int", &[OpId::IS_INT], Effect::Declare),
    ("product", &[OpId::INT_PRODUCT, OpId::REAL_PRODUCT], Effect::Own),
    ("ratio", &[OpId::RATIO], Effect::Own),
    ("quotient", &[OpId::NONLINEAR_DIV], Effect::Own),
    ("remainder", &[OpId::NONLINEAR_MOD], Effect::Own),
];

/// The standard theory that owns an operator which a term can come to hold without a `use`.
pub fn implied_theory(op: OpId) -> Option<&'static str> {
    match op {
        OpId::INT_PRODUCT | OpId::REAL_PRODUCT | OpId::RATIO | OpId::NONLINEAR_DIV | OpId::NONLINEAR_MOD => {
            Some("Nonlinear")
        }
        OpId::TO_REAL => Some("Int"),
        _ => None,
    }
}

/// The attributes of an `op` statement.
#[derive(Default)]
pub struct OpAttributes<'a> {
    pub ctor: bool,
    pub partial: bool,
    pub assoc: bool,
    pub comm: bool,
    pub private: bool,
    pub identity: Option<&'a Image>,
    pub cost: Option<u32>,
    pub builtin: Option<&'a Word>,
}

impl<'a> OpAttributes<'a> {
    pub fn read(written: &'a [Attribute]) -> Result<OpAttributes<'a>> {
        let mut read = OpAttributes::default();
        for attribute in written {
            match (&*attribute.name.text, &attribute.value) {
                ("ctor", None) => read.ctor = true,
                ("partial", None) => read.partial = true,
                ("assoc", None) => read.assoc = true,
                ("comm", None) => read.comm = true,
                ("private", None) => read.private = true,
                ("id", Some(identity)) => read.identity = Some(identity),
                ("cost", Some(Image::Literal(cost, span))) => {
                    let cost = cost.value.to_i64().and_then(|cost| cost.try_into().ok());
                    read.cost = Some(cost.ok_or_else(|| bad_cost().or_at(span))?);
                }
                ("builtin", Some(Image::Name(meaning))) => read.builtin = Some(&meaning.name),
                _ => {
                    return Err(unknown(
                        attribute,
                        &["ctor", "assoc", "comm", "private", "id CONSTANT", "cost NUMBER", "partial", "builtin NAME"],
                    ));
                }
            }
        }
        Ok(read)
    }
}

pub fn bad_cost() -> Diagnostic {
    Diagnostic::new("a cost is a whole number below 2^32")
}

/// The error for an attribute that has none of these forms.
pub fn unknown(attribute: &Attribute, forms: &[&str]) -> Diagnostic {
    let Word { text, span } = &attribute.name;
    Diagnostic::at(span.clone(), format!("`{text}` is not an attribute in this form"))
        .with_help(format!("write a list of `{}`, with commas between", forms.join("`, `")))
        .suggesting(text, forms.iter().copied())
}
