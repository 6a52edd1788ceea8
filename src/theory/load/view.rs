//! Views: how a theory's sorts and operators are found in another.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Loader;
use super::construct::{MacroId, Variables};
use super::scope::{Meaning, Origin, Scope};
use super::template::TemplateId;
use crate::syntax::ast::{self, Image, Word};
use crate::syntax::tree::Tree;
use crate::syntax::{Diagnostic, Result, Span, show_sort};
use crate::term::{Args, Name, Op, OpId, Rank, Sort, SortId, TermId, TheoryId, define_id};

define_id! {
    /// A `view` statement.
    ViewId
}

#[derive(Clone)]
pub struct View {
    pub name: Name,
    pub span: Span,
    pub source: TemplateId,
    pub target: TheoryId,
    /// The names of the source, with the meanings that the view gives them.
    pub names: Arc<Scope>,
    /// The same mapping, as a view of each theory that the source uses.
    pub restrictions: Vec<ViewId>,
    /// Whether no `view` statement has just this source.
    pub is_implied: bool,
    sorts: FxHashMap<SortId, SortId>,
    /// For each operator, one macro a rank.
    ops: FxHashMap<OpId, Vec<MacroId>>,
}

impl View {
    fn new(name: &Word, source: TemplateId, target: TheoryId) -> View {
        let (name, span) = (name.text.clone(), name.span.clone());
        View {
            name,
            span,
            source,
            target,
            names: Arc::default(),
            restrictions: Vec::new(),
            is_implied: false,
            sorts: FxHashMap::default(),
            ops: FxHashMap::default(),
        }
    }

    pub fn sort(&self, name: &str) -> Option<SortId> {
        self.names.nearest(name, Meaning::as_sort).first().copied()
    }

    /// The source's name for a sort that the view maps to.
    pub fn name_of(&self, image: SortId) -> Option<&Name> {
        let is_image = self.sorts.values().any(|&sort| sort == image);
        self.names.bindings().find(|binding| is_image && binding.1 == Meaning::Sort(image)).map(|binding| binding.0)
    }

    pub fn map_sort(&self, sort: SortId) -> SortId {
        self.sorts.get(&sort).copied().unwrap_or(sort)
    }

    fn maps(&self, meaning: Meaning) -> bool {
        meaning.as_sort().is_some_and(|sort| self.sorts.contains_key(&sort))
            || meaning.as_op().is_some_and(|op| self.ops.contains_key(&op))
    }

    fn is_inclusion(&self) -> bool {
        self.is_implied && self.sorts.is_empty() && self.ops.is_empty()
    }

    fn map_rank(&self, rank: &Rank) -> Rank {
        Rank { args: rank.args.iter().map(|&arg| self.map_sort(arg)).collect(), result: self.map_sort(rank.result) }
    }
}

impl Loader {
    pub(super) fn define_view(&mut self, written: &ast::View) -> Result<()> {
        let name = &written.name;
        if self.context.scope.declared(&name.text).any(|meaning| meaning.as_view().is_some()) {
            return Err(Diagnostic::at(name.span.clone(), format!("the view `{}` is defined twice", name.text)));
        }
        let (source, target) = (self.interface(&written.source)?, self.target(&written.target)?);
        let names = self.instantiate(source, &[]).map(|theory| self.names_of(theory))?;
        check_mappings(written, &names)?;
        let mut view = View::new(name, source, target);
        self.with_names(&self.names_of(target), |loader| {
            loader.map_sorts(written, &names, &mut view)?;
            loader.map_ops(written, &names, &mut view)
        })?;
        let id = self.add_with_restrictions(view)?;
        self.bind_view(&name.text, id, Origin::Declared);
        Ok(())
    }

    /// Under one name, the view and its restrictions.
    pub(super) fn bind_view(&mut self, name: &Name, view: ViewId, origin: Origin) {
        for id in [vec![view], self.views[view.index()].restrictions.clone()].concat() {
            self.scope_mut().bind(name, Meaning::View(id), origin);
        }
    }

    /// The view that maps each name to itself, if the theory is the source or uses it.
    pub(super) fn inclusion(&mut self, source: TemplateId, written: &ast::Reference) -> Option<ViewId> {
        let (included, target) = (self.instantiate(source, &[]).ok()?, self.theory(written).ok()?);
        if let known @ Some(_) = self.known_inclusion(source, target) {
            return known;
        }
        (included == target || self.module.theories.closure_of_uses(target).contains(&included)).then_some(())?;
        let name = self.module.theories.theory(target).name.clone();
        self.add_with_restrictions(View { name, is_implied: true, ..View::new(&written.name, source, target) }).ok()
    }

    fn known_inclusion(&self, source: TemplateId, target: TheoryId) -> Option<ViewId> {
        let is_it = |view: &Arc<View>| view.source == source && view.target == target && view.is_inclusion();
        self.views.iter().position(is_it).map(ViewId::new)
    }

    fn add_with_restrictions(&mut self, mut view: View) -> Result<ViewId> {
        let source = self.instantiate(view.source, &[])?;
        let mut used = Vec::from_iter(self.module.theories.closure_of_uses(source));
        used.retain(|&theory| {
            theory != source && self.instances.get(&theory).is_some_and(|it| it.arguments.is_empty())
        });
        used.sort_unstable();
        for theory in used {
            let (names, source) = (self.names_of(theory), self.instances[&theory].template);
            if let Some(known) = self.known_inclusion(source, view.target).filter(|_| view.is_inclusion()) {
                view.restrictions.push(known);
            } else if view.is_inclusion() || names.bindings().any(|binding| view.maps(binding.1)) {
                view.restrictions.push(self.add_view(View { source, is_implied: true, ..view.clone() }, &names)?);
            }
        }
        self.add_view(view, &self.names_of(source))
    }

    /// A sort with no theory of its name, such as `Bool`, stands for the names that are in scope.
    fn target(&mut self, written: &ast::Reference) -> Result<TheoryId> {
        let name = &written.name.text;
        if written.is_plain() && self.has_sort(name) && self.template(name).is_err() {
            return Ok(self.implicit_theory(name.clone(), Some(written.span.clone())));
        }
        self.theory(written)
    }

    fn map_sorts(&mut self, written: &ast::View, names: &Scope, view: &mut View) -> Result<()> {
        for (name, meaning, origin) in names.bindings() {
            let Meaning::Sort(sort) = meaning else { continue };
            match image_of(written, name) {
                Some(image) if sort.is_numeric() => {
                    return Err(Diagnostic::at(image.span().clone(), format!("a view cannot map `{name}`")));
                }
                Some(Image::Name(image)) => drop(view.sorts.insert(sort, self.sort(image)?)),
                Some(image) => return Err(Diagnostic::at(image.span().clone(), "expected a sort")),
                None if origin == Origin::Declared => return Err(omitted(written, "sort", name)),
                None => {}
            }
        }
        let signature = &self.module.terms.signature;
        let sorts = names.bindings().filter_map(|binding| binding.1.as_sort());
        for (lower, upper) in
            sorts.flat_map(|lower| signature.supersorts(lower).iter().map(move |&upper| (lower, upper)))
        {
            if view.sorts.contains_key(&upper) && !signature.is_subsort(view.map_sort(lower), view.map_sort(upper)) {
                let (lower, upper) = (show_sort(signature, lower), show_sort(signature, upper));
                return Err(Diagnostic::at(
                    view.span.clone(),
                    format!("this view does not keep `{lower}` below `{upper}`"),
                ));
            }
        }
        Ok(())
    }

    fn map_ops(&mut self, written: &ast::View, names: &Scope, view: &mut View) -> Result<()> {
        for (name, meaning, origin) in names.bindings() {
            let Meaning::Op(op) = meaning else { continue };
            let Op { ranks, axioms, .. } = self.module.terms.signature.op(op).clone();
            if origin != Origin::Declared && ranks.iter().all(|rank| view.map_rank(rank) == *rank) {
                continue;
            }
            let image = image_of(written, name).ok_or_else(|| omitted(written, "operator", name))?;
            for rank in ranks.iter().map(|rank| view.map_rank(rank)).collect::<Vec<_>>() {
                let (tree, root) = Tree::application(image.into(), &self.parameters_of(&rank));
                let body = self.term(&tree, root, Some(rank.result), &mut Variables::default());
                let body = body.map_err(|error| {
                    let message =
                        format!("`{name}` must be mapped to a `{}`: {}", self.show_rank(&rank), error.message);
                    Diagnostic { message, ..error.or_at(image.span()) }
                })?;
                view.ops.entry(op).or_default().push(self.add_macro(rank.args, rank.result, body, axioms.assoc));
            }
        }
        Ok(())
    }

    /// A view onto fresh sorts and operators.
    pub(super) fn formal_view(&mut self, name: &Word, source: TemplateId) -> Result<ViewId> {
        let target = self.instantiate(source, &[])?;
        let (names, mut view) = (self.names_of(target), View::new(name, source, target));
        for (name, meaning, _) in names.bindings() {
            if let Some(sort) = meaning.as_sort().filter(|sort| !sort.is_numeric() && !self.origins.contains_key(sort))
            {
                view.sorts.insert(sort, self.module.terms.signature.add_sort(Sort::free(name.clone())));
            }
        }
        let signature = &mut self.module.terms.signature;
        for lower in names.bindings().filter_map(|binding| binding.1.as_sort()) {
            for upper in signature.supersorts(lower).to_vec() {
                signature.add_subsort(view.map_sort(lower), view.map_sort(upper));
            }
        }
        for op in names.bindings().filter_map(|binding| binding.1.as_op()) {
            let original = self.module.terms.signature.op(op).clone();
            let ranks: Vec<Rank> = original.ranks.iter().map(|rank| view.map_rank(rank)).collect();
            if ranks != original.ranks {
                let free = Op::free(original.name, Vec::new(), SortId::BOOL);
                let fresh = self.module.terms.signature.add_op(Op { ranks: ranks.clone(), ..free });
                for rank in ranks {
                    let parameters = self.parameters_of(&rank);
                    let body = self.module.terms.app(fresh, &parameters);
                    view.ops.entry(op).or_default().push(self.add_macro(
                        rank.args,
                        rank.result,
                        body,
                        original.axioms.assoc,
                    ));
                }
            }
        }
        self.add_with_restrictions(view)
    }

    fn parameters_of(&mut self, rank: &Rank) -> Vec<TermId> {
        rank.args.iter().enumerate().map(|(position, &sort)| self.module.terms.variable(position, sort)).collect()
    }

    /// Gives the source's names their new meanings.
    fn add_view(&mut self, view: View, source_names: &Scope) -> Result<ViewId> {
        let mut names = Scope::default();
        for (name, meaning, origin) in source_names.bindings() {
            match meaning {
                Meaning::Sort(sort) => names.bind(name, Meaning::Sort(view.map_sort(sort)), origin),
                Meaning::Op(op) if view.ops.contains_key(&op) => {
                    view.ops[&op].iter().for_each(|&id| names.bind(name, Meaning::Macro(id), origin))
                }
                Meaning::Macro(id) => {
                    let rank = self.ranks(meaning).0[0].clone();
                    let parameters = self.parameters_of(&rank);
                    let body = self.expand(id, &parameters, &mut Variables::default())?;
                    let (rank, body) = (view.map_rank(&rank), self.translate(&view, body)?);
                    names.bind(name, Meaning::Macro(self.add_macro(rank.args, rank.result, body, false)), origin);
                }
                _ => names.bind(name, meaning, origin),
            }
        }
        self.views.push(Arc::new(View { names: Arc::new(names), ..view }));
        Ok(ViewId::new(self.views.len() - 1))
    }

    /// What the view makes of a term of its source.
    pub(super) fn translate(&mut self, view: &View, root: TermId) -> Result<TermId> {
        let (mut done, mut variables) = (FxHashMap::default(), Variables::default());
        for term in self.module.terms.subterms(&[root]) {
            let terms = &mut self.module.terms;
            let (op, args) = (terms.op(term), terms.args(term).iter().map(|arg| done[arg]).collect::<Args>());
            let image = match (terms.as_variable(term), view.ops.get(&op)) {
                (Some(index), _) => terms.variable(index, view.map_sort(terms.sort(term))),
                (None, Some(macros)) => self.expand(macros[0], &args, &mut variables)?,
                (None, None) if args.is_empty() => term,
                (None, None) => self.make(op, &args, &mut variables)?,
            };
            done.insert(term, image);
        }
        Ok(done[&root])
    }
}

fn image_of<'a>(written: &'a ast::View, name: &Name) -> Option<&'a Image> {
    written.mappings.iter().find(|(mapped, _)| mapped.text == *name).map(|(_, image)| image)
}

fn omitted(written: &ast::View, kind: &str, name: &str) -> Diagnostic {
    let message =
        format!("the view `{}` omits the {kind} `{name}` of `{}`", written.name.text, written.source.name.text);
    Diagnostic::at(written.name.span.clone(), message)
}

/// Each mapping must name a sort or operator of the source, once.
fn check_mappings(written: &ast::View, names: &Scope) -> Result<()> {
    let is_mappable = |meaning| matches!(meaning, Meaning::Sort(_) | Meaning::Op(_));
    for (position, (Word { text, span }, _)) in written.mappings.iter().enumerate() {
        if !names.has(text, is_mappable) {
            let message = format!("`{}` has no sort or operator `{text}`", written.source.name.text);
            return Err(
                Diagnostic::at(span.clone(), message).suggesting(text, names.names(is_mappable).map(|known| &**known))
            );
        }
        if written.mappings[..position].iter().any(|(earlier, _)| earlier.text == *text) {
            return Err(Diagnostic::at(span.clone(), format!("`{text}` is mapped twice")));
        }
    }
    Ok(())
}
