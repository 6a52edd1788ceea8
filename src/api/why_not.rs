//! `--why-not` for `reduce` and `simplify`.

use indexmap::IndexSet;

use super::query::Worker;
use crate::kernel::Budget;
use crate::rewrite::{Firing, Inquiry, Moment};
use crate::saturate::Simplified;
use crate::solve::{MATCHES_SHOWN, did_fire, no_match};
use crate::syntax::show;
use crate::term::TermId;
use crate::theory::{Body, Condition, Rule};

impl Worker<'_> {
    /// The findings as lines of detail, if the options ask about a rule.
    pub fn why_not(&mut self, find: impl FnOnce(&mut Self, &str) -> Vec<String>) -> Vec<String> {
        let Some(name) = self.config.why_not.clone() else { return Vec::new() };
        let findings: IndexSet<String> = find(self, &name).into_iter().collect();
        findings.iter().take(MATCHES_SHOWN).map(|finding| format!("why not {name}: {finding}")).collect()
    }

    fn rule_named(&self, name: &str) -> Option<&Rule> {
        let theories = &self.module.theories;
        theories.rule_ids().map(|id| theories.rule(id)).find(|rule| *rule.name == *name)
    }

    fn lack_of_match(&self, rule: &Rule) -> String {
        let names: Vec<_> = rule.variables.iter().map(|variable| variable.name.clone()).collect();
        no_match(&self.module.terms, &rule.trigger_terms().collect::<Vec<_>>(), &names)
    }

    pub fn obstacles_in_saturation(&self, name: &str, found: &Simplified) -> Vec<String> {
        let stats: Vec<_> = found.rules.iter().filter(|stats| *stats.name == *name).collect();
        let unmet = |&it: &TermId| format!("the condition {} was not proved", show(&self.module.terms, it).brief());
        let mut findings: Vec<String> = found.unmet.iter().map(unmet).collect();
        match (self.rule_named(name), stats.iter().map(|stats| stats.instances).sum()) {
            (_, count @ 1..) => findings.insert(0, did_fire(count)),
            _ if !findings.is_empty() => {}
            (None, _) => {}
            _ if stats.is_empty() => {
                findings.push("it does not run here: its theory is not in play, or it is only for rewriting".into())
            }
            (Some(rule), _) if stats.iter().all(|stats| stats.matches == 0) => findings.push(self.lack_of_match(rule)),
            _ => findings.push("it matched, but a question of it got no answer, or its conclusion was known".into()),
        }
        findings
    }

    pub fn obstacles_in_reduction(&mut self, name: &str, term: TermId, budget: &Budget) -> Vec<String> {
        let Some(rule) = self.rule_named(name).filter(|rule| matches!(rule.body, Body::Equation { .. })) else {
            return vec!["it does not run here: `reduce` uses only the equations in force".into()];
        };
        let unmatched = self.lack_of_match(rule);
        let [matched, fired] = [Moment::Matched, Moment::Fired]
            .map(|moment| Inquiry::new(self.module, &mut self.config).watch(term, Some(name), moment, budget).firings);
        match (&matched[..], fired.len()) {
            (_, count @ 1..) => vec![did_fire(count as u64)],
            ([], _) if budget.check().is_err() => Vec::new(),
            ([], _) => vec![format!("{unmatched}, once its arguments are reduced and earlier equations are tried")],
            _ => matched.iter().take(MATCHES_SHOWN).map(|found| self.failed_condition(found, budget)).collect(),
        }
    }

    fn failed_condition(&mut self, Firing { rule, bindings }: &Firing, budget: &Budget) -> String {
        let rule = self.module.theories.rule(*rule).clone();
        let names: Vec<_> = rule.variables.iter().map(|variable| variable.name.clone()).collect();
        let text = |worker: &Self, term| show(&worker.module.terms, term).with_variables(&names).brief().to_string();
        let bound =
            bindings.iter().map(|&(variable, value)| format!("{} := {}", text(self, variable), text(self, value)));
        let place = bound.collect::<Vec<String>>().join(", ");
        for condition in &rule.conditions {
            let &Condition::Formula(formula) = condition else { break };
            let value = |part| bindings.iter().find(|binding| binding.0 == part).map(|binding| binding.1);
            let instance = self.module.terms.replace(formula, |_, part| value(part));
            let reduced = Inquiry::new(self.module, &mut self.config).reduce(instance, &[], budget);
            if let Some(result) = reduced.ok().map(|reduction| reduction.term).filter(|&it| it != TermId::TRUE) {
                return format!(
                    "with {place}: the condition {} reduces to {}",
                    text(self, formula),
                    text(self, result)
                );
            }
        }
        format!("with {place}: a pattern of its conditions did not match, or a question got no answer")
    }
}
