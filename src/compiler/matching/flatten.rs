//! Replaces each match of a definition by the single-level matches of its decisions.
//!
//! Each body, premise and decision is written once, and reached by jumps. In the end, whatever only one jump leads to
//! takes that jump's place.

use hashbrown::{HashMap, HashSet};

use super::decision::{Branch, Decision, DecisionId, with_cases};
use super::matrix::{Binding, ColumnKind, Matrix, Occurrence};
use super::plan::{Plan, Planner, Strategy, matrix_of};
use super::{Arm, Flat, Numbers};
use crate::compiler::desugar::{
    Body, Deferred, Globals, Match, MatchKind, Premise, Resolved, ResolvedBody, Root, Symbol, Term, TermId, Variable,
};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::{Label, Operator};
use crate::stack::deeper;

/// A Scott match spells out an arm for each constructor that a default stands for.
const MOST_DEFAULT_ARMS: u64 = 4_000_000;

pub(super) struct Flattener<'a> {
    source: &'a Body<Resolved>,
    pub(super) planner: Planner<'a>,
    pub(super) output: Body<Flat>,
    /// The occurrence that a pattern's variable is another name for.
    aliases: HashMap<Variable, Variable>,
    jumps: Vec<TermId>,
    default_arms: u64,
    /// The subjects that can only be 0 or 1.
    pub(super) truths: HashSet<Variable>,
}

/// A plan, with a variable for each of its occurrences.
struct Placed {
    plan: Plan,
    variables: Vec<Variable>,
    /// The `match` that its tests belong to. Without one, each belongs to a pattern.
    expression: Option<Span>,
}

/// A value that is tested, and the term to compute it by if it is not a variable already.
struct Subject {
    variable: Variable,
    value: Option<TermId>,
}

/// With no plan, the subject is a condition.
struct Check {
    subject: Subject,
    plan: Option<Placed>,
    span: Span,
}

struct FlatRow {
    checks: Vec<Check>,
    body: TermId,
}

/// Writes the decisions of one match.
struct Writer<'a> {
    placed: &'a Placed,
    rows: &'a [FlatRow],
    failure: TermId,
    written: HashMap<DecisionId, TermId>,
}

/// The result means nothing if there were errors.
pub(crate) fn flatten(
    symbol: Symbol,
    ResolvedBody { body: source, patterns }: &ResolvedBody,
    globals: &Globals,
    strategy: Strategy,
    numbers: Numbers,
    diagnostics: &mut Vec<Diagnostic>,
) -> Body<Flat> {
    let planner = Planner { patterns, globals, strategy, numbers, owner: &globals[symbol].name, diagnostics };
    let output = Body { variable_names: source.variable_names.clone(), ..Body::default() };
    let mut flattener = Flattener {
        source,
        planner,
        output,
        aliases: HashMap::new(),
        jumps: Vec::new(),
        default_arms: 0,
        truths: HashSet::new(),
    };
    let roots = source.roots.iter().map(|root| Root { term: flattener.term(root.term), ..root.clone() }).collect();
    if flattener.default_arms > MOST_DEFAULT_ARMS {
        let message = format!("the matches of `{}` need too many arms", globals[symbol].name);
        let note = "each match has an arm for every constructor; compare values of a large type with `^x`";
        flattener.planner.diagnostics.push(Diagnostic::error(message).at(globals[symbol].span).note(note));
    }
    flattener.inline_single_jumps();
    Body { roots, ..flattener.output }
}

impl Flattener<'_> {
    /// Gives `span` to the terms that `write` adds.
    fn at(&mut self, span: Span, write: impl FnOnce(&mut Self) -> TermId) -> TermId {
        let outer = self.output.spans.enter(span);
        let term = write(self);
        self.output.spans.leave(outer);
        term
    }

    fn term(&mut self, id: TermId) -> TermId {
        self.at(self.source.spans.of(id), |flattener| flattener.term_here(id))
    }

    fn term_here(&mut self, id: TermId) -> TermId {
        let source = self.source;
        let term = match deeper(|| source[id].convert(|child| self.term(child))) {
            Ok(Term::Variable(variable)) => Term::Variable(self.alias(variable)),
            Ok(term) => term,
            Err(Resolved::Match(form)) => {
                return deeper(|| self.match_term(form)).unwrap_or_else(|| self.output.add(Term::Eraser));
            }
            Err(&Resolved::Deferred(Deferred { action, term })) => deeper(|| {
                let action = action.map(|action| self.term(action));
                Term::Stage(Flat::Deferred(Deferred { action, term: self.term(term) }))
            }),
        };
        self.output.add(term)
    }

    fn alias(&self, variable: Variable) -> Variable {
        self.aliases.get(&variable).copied().unwrap_or(variable)
    }

    pub(super) fn jump(&mut self, target: TermId) -> TermId {
        if self.output[target].is_leaf() {
            return self.output.add(self.output[target].clone());
        }
        let jump = self.output.add(Term::Stage(Flat::Shared(target)));
        self.jumps.push(jump);
        jump
    }

    fn inline_single_jumps(&mut self) {
        let target = |output: &Body<Flat>, jump: TermId| match output[jump] {
            Term::Stage(Flat::Shared(target)) => target,
            _ => unreachable!("only jumps are listed"),
        };
        let mut counts = vec![0u32; self.output.terms.len()];
        self.jumps.iter().for_each(|&jump| counts[target(&self.output, jump).0 as usize] += 1);
        for &jump in &self.jumps {
            let target = target(&self.output, jump);
            if counts[target.0 as usize] == 1 {
                self.output.move_term(target, jump);
            }
        }
    }

    fn subject(&mut self, id: TermId) -> Subject {
        match self.source[id] {
            Term::Variable(variable) => Subject { variable: self.alias(variable), value: None },
            _ => {
                let value = Some(self.term(id));
                let variable = self.output.variable(None);
                if self.planner.numbers == Numbers::Mixed && self.is_truth(id) {
                    self.truths.insert(variable);
                }
                Subject { value, variable }
            }
        }
    }

    fn is_truth(&self, id: TermId) -> bool {
        match self.source[id] {
            Term::Operate { operator: Operator::And | Operator::Or, left, right } => {
                deeper(|| self.is_truth(left) && self.is_truth(right))
            }
            Term::Operate { operator, .. } => operator.is_comparison(),
            _ => false,
        }
    }

    /// Coverage is about counts. Where other numbers may come, the rows are planned again with a case for those.
    fn plan(&mut self, form: &Match) -> Option<Plan> {
        let Planner { patterns, globals, .. } = self.planner;
        let plan = self.planner.plan(matrix_of(form, patterns, globals, Numbers::Unsigned), form.span, Some(form))?;
        if self.planner.numbers == Numbers::Unsigned
            || !plan.matrix.columns.iter().any(|it| it.kind.is_some_and(ColumnKind::is_number))
        {
            return Some(plan);
        }
        let mixed = self.planner.plan(matrix_of(form, patterns, globals, Numbers::Mixed), form.span, None)?;
        Some(Plan { is_exhaustive: plan.is_exhaustive, ..mixed })
    }

    fn compute(&mut self, subject: &Subject, body: TermId) -> TermId {
        let Some(value) = subject.value.map(|value| self.jump(value)) else { return body };
        self.output.add(Term::Let { variable: Some(subject.variable), value, body })
    }

    fn place(&mut self, plan: Plan, subjects: &[Subject]) -> Placed {
        let mut variables: Vec<_> = subjects.iter().map(|subject| subject.variable).collect();
        variables.resize_with(plan.matrix.columns.len(), || self.output.variable(None));
        for binding in plan.matrix.possible_rows().flat_map(|(_, needs)| &needs.bindings).filter(|it| it.offset == 0) {
            let occurrence = variables[binding.occurrence.0 as usize];
            let name = self.output.name_of(binding.variable);
            self.aliases.insert(binding.variable, occurrence);
            let own_name = &mut self.output.variable_names[occurrence.0 as usize];
            *own_name = own_name.or(name);
        }
        Placed { plan, variables, expression: None }
    }

    fn match_term(&mut self, form: &Match) -> Option<TermId> {
        let subjects: Vec<_> = form.subjects.iter().map(|&subject| self.subject(subject)).collect();
        let placed = self.plan(form).map(|plan| self.place(plan, &subjects));
        let rows = form.rows.iter().map(|row| {
            let checks = row.premises.iter().map(|premise| self.check(premise)).collect();
            FlatRow { checks, body: self.term(row.body) }
        });
        let rows = rows.collect::<Vec<_>>();
        let placed = Placed { expression: (form.kind == MatchKind::Match).then_some(form.span), ..placed? };
        let failure = match form.otherwise {
            Some(otherwise) => self.term(otherwise),
            None if placed.plan.is_exhaustive && placed.plan.may_meet_other_numbers() => {
                let message = "a negative number or a fraction was matched against counts, such as `0` and `1+p`";
                self.at(form.span, |flattener| flattener.stop(message))
            }
            None if placed.plan.is_exhaustive => self.output.add(Term::Eraser),
            None => {
                let message = format!("no row of a match in `{}` applies", self.planner.owner);
                self.at(form.span, |flattener| flattener.stop(&message))
            }
        };
        let decisions = self.write_plan(&placed, &rows, failure);
        Some(subjects.iter().rfold(decisions, |body, subject| self.compute(subject, body)))
    }

    fn stop(&mut self, message: &str) -> TermId {
        let [cons, nil, fail] =
            ["String.cons", "String.nil", "HVM.fail"].map(|name| self.planner.globals.of_prelude(name));
        let items = message.chars().map(|character| self.output.add(Term::Number(character.into()))).collect();
        let function = self.output.add(Term::Global(fail));
        let message = self.output.add(Term::Sequence { cons, nil, items });
        self.output.apply(function, vec![message])
    }

    fn check(&mut self, premise: &Premise) -> Check {
        let subject = self.subject(premise.value);
        let plan = premise.pattern.and_then(|pattern| {
            let matrix = Matrix::new(
                1,
                [(&[pattern][..], false)].into_iter(),
                self.planner.patterns,
                self.planner.globals,
                self.planner.numbers,
            );
            self.planner.plan(matrix, premise.span, None)
        });
        Check { plan: plan.map(|plan| self.place(plan, std::slice::from_ref(&subject))), subject, span: premise.span }
    }

    fn write_plan(&mut self, placed: &Placed, rows: &[FlatRow], failure: TermId) -> TermId {
        let target =
            self.target(&mut Writer { placed, rows, failure, written: HashMap::new() }, placed.plan.graph.root);
        self.jump(target)
    }

    /// The term to jump to for a decision.
    fn target(&mut self, writer: &mut Writer<'_>, id: DecisionId) -> TermId {
        if let Some(&term) = writer.written.get(&id) {
            return term;
        }
        let placed = writer.placed;
        let rows = writer.rows;
        let term = deeper(|| match placed.plan.graph[id] {
            Decision::Fail => writer.failure,
            Decision::Leaf { row, otherwise } => {
                let otherwise = otherwise.map_or(writer.failure, |otherwise| self.target(writer, otherwise));
                let FlatRow { checks, body } = &rows[row as usize];
                let checked = checks.iter().rfold(*body, |next, check| self.write_check(check, next, otherwise));
                let bindings = placed.plan.matrix.rows[row as usize].needs.iter().flat_map(|needs| &needs.bindings);
                self.bind(bindings.filter(|binding| binding.offset > 0), placed, checked)
            }
            Decision::Bind { alternative, next } => {
                let next = self.target(writer, next);
                self.bind(placed.plan.matrix[alternative].bindings.iter(), placed, next)
            }
            Decision::Switch { occurrence, ref branches } => {
                let span = placed.expression.unwrap_or(placed.plan.matrix[occurrence].span);
                self.at(span, |flattener| flattener.write_switch(writer, occurrence, branches))
            }
        });
        writer.written.insert(id, term);
        term
    }

    /// Gives a target, from the targets `next` and `otherwise`.
    fn write_check(&mut self, Check { subject, plan, span }: &Check, next: TermId, otherwise: TermId) -> TermId {
        let test = match plan {
            Some(placed) => {
                let writer = &mut Writer {
                    placed,
                    rows: &[FlatRow { checks: Vec::new(), body: next }],
                    failure: otherwise,
                    written: HashMap::new(),
                };
                self.target(writer, placed.plan.graph.root)
            }
            None => {
                let no = self.jump(otherwise);
                let yes = self.jump(next);
                self.at(*span, |flattener| flattener.test_condition(subject.variable, no, yes))
            }
        };
        if subject.value.is_none() {
            return test;
        }
        let test = self.jump(test);
        self.compute(subject, test)
    }

    fn bind<'b>(&mut self, bindings: impl Iterator<Item = &'b Binding>, placed: &Placed, next: TermId) -> TermId {
        bindings.fold(next, |next, &Binding { variable, occurrence, offset }| {
            let whole = placed.variables[occurrence.0 as usize];
            let value = if offset == 0 {
                self.output.add(Term::Variable(whole))
            } else {
                self.operate(Operator::Subtract, whole, offset)
            };
            let body = self.jump(next);
            self.output.add(Term::Let { variable: Some(variable), value, body })
        })
    }

    fn write_switch(&mut self, writer: &mut Writer<'_>, occurrence: Occurrence, branches: &[Branch]) -> TermId {
        let Placed { plan: Plan { matrix, .. }, variables, .. } = writer.placed;
        let subject = variables[occurrence.0 as usize];
        let kind = matrix.kind(occurrence);
        let runs = with_cases(branches, kind.last_case(self.planner.globals));
        let runs: Vec<_> = runs.map(|(cases, next)| (cases, self.target(writer, next))).collect();
        let fields = |case| matrix.fields(occurrence, case).map(|field| variables[field.0 as usize]);
        if !kind.is_number() {
            self.default_arms += runs.iter().map(|(cases, _)| cases.last - cases.first).sum::<u64>();
        }
        let term = match kind {
            _ if self.default_arms > MOST_DEFAULT_ARMS => Term::Eraser,
            ColumnKind::Number(Numbers::Unsigned) => return self.switch_on_number(subject, &runs),
            ColumnKind::Number(Numbers::Mixed) => return self.switch_on_any_number(subject, &runs),
            ColumnKind::Pair => {
                let mut sides = fields(0);
                let value = self.output.add(Term::Variable(subject));
                Term::Split {
                    label: Some(Label::PAIR),
                    parts: [sides.next(), sides.next()],
                    value,
                    body: self.jump(runs[0].1),
                }
            }
            ColumnKind::Data(data_type) => {
                let cases =
                    runs.iter().flat_map(|&(cases, target)| (cases.first..=cases.last).map(move |case| (case, target)));
                let arms = cases
                    .map(|(case, target)| Arm { fields: fields(case).collect(), body: self.jump(target) })
                    .collect();
                Term::Stage(Flat::Data { subject, data_type, arms })
            }
        };
        self.output.add(term)
    }
}
