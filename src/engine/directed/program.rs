//! A book in directed form, with the procedures that a run has asked for so far.

use super::KindId;
use super::laziness::{Strictness, make_lazy, waiting_nodes};
use super::stuck::StuckKinds;
use crate::net::{Evaluation, TagKind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::block::ProcedureId;
use super::call_graph::{CallGraph, Traits, code_computes};
use super::derived::{Derived, DerivedLambdas, Draft, Purpose};
use super::direct::direct;
use super::kinds::Kinds;
use super::labels::{LabelClass, LabelClasses, pair_label};
use super::lambda::{Labels, Lambda, LambdaId, Meaning, Operation, Statement};
use super::origins::{Location, Origin, Origins};
use super::partial::{Cache, Improving};
use super::polarity::{Guess, Polarity, arities};
use super::procedure::Procedure;
use super::request::Request;
use super::wiring::{End, Wiring};
use crate::net::{Book, DefinitionId, Dialect, Label, NUMBER_MASK, Node, Number, Operator, Role, hvm1};

/// How many versions of one lambda may be made for the functions that it is given.
const VERSIONS_PER_LAMBDA: usize = 64;

pub(crate) struct Program<'book> {
    pub(crate) book: &'book Book,
    pub(crate) kinds: Kinds,
    pub(crate) stuck: StuckKinds,
    /// Whether there may be signed numbers and floats.
    pub(crate) has_mixed_numbers: bool,
    pub(crate) is_lazy: bool,
    pub(crate) is_hvm1: bool,
    /// Of a book of netc's.
    pub(crate) has_superpositions: bool,
    pub(super) strictness: Strictness,
    pub(super) improving: Improving,
    pub(crate) origins: Origins,
    lambdas: Vec<Lambda>,
    derived: DerivedLambdas,
    prints: bool,
    classes: LabelClasses,
    /// Labels whose duplicators may meet a superposition.
    fixed_labels: FixedBitSet,
    call_graph: CallGraph,
    caches: Vec<Cache>,
    label_users: OnceLock<Vec<OnceLock<FixedBitSet>>>,
    procedures: boxcar::Vec<Procedure>,
    requests: Mutex<Requests>,
    may_fork: AtomicBool,
    has_folded_numbers: AtomicBool,
}

#[derive(Default)]
struct Requests {
    granted: HashMap<Request, ProcedureId>,
    versions: HashMap<LambdaId, usize>,
}

impl<'book> Program<'book> {
    pub(crate) fn new(book: &'book Book, improving: Improving) -> Program<'book> {
        let mut kinds = Kinds::new(book);
        let classes = LabelClasses::new(book);
        let constructors: HashMap<DefinitionId, _> =
            kinds.iter().filter_map(|(id, kind)| Some((book[kind.constructor()?].definition?, id))).collect();
        let mut fixed_labels = FixedBitSet::new();
        let arities = if book.dialect == Dialect::Hvm2 { arities(book, &classes) } else { Vec::new() };
        let mut lambdas = Vec::with_capacity(book.definitions.len());
        let mut inner = Vec::new();
        for definition in (0..book.definitions.len() as u32).map(DefinitionId) {
            let primitive = |arity: usize, meaning: Meaning| Lambda {
                definition,
                parameters: Labels::from_elem(Label::FUNCTION, arity),
                meaning,
            };
            lambdas.push(match (book[definition].role, constructors.get(&definition)) {
                (Role::Builtin(builtin), _) => primitive(builtin.arity(), Meaning::Builtin(builtin)),
                (_, Some(&kind)) => primitive(kinds[kind].arity(), Meaning::Constructor(kind)),
                _ => read_definition(book, definition, &classes, &arities, &mut inner, &mut fixed_labels),
            });
        }
        lambdas.append(&mut inner);
        let is_lazy = book.evaluation.is_lazy();
        let only_copies = |label: Label| only_copies(label, &classes, &fixed_labels);
        let strictness =
            if is_lazy { make_lazy(book, &kinds, &mut lambdas, &only_copies) } else { Strictness::default() };
        if book.dialect != Dialect::Hvm2 {
            // Any arm that picks one of its parameters has the shape of a constructor without fields.
            let is_named = |id: LambdaId| book.definitions.get(id.index()).is_some_and(|it| it.role == Role::Named);
            let all = (0..).map(LambdaId).zip(&lambdas);
            kinds.add_written(all.filter(|&(id, lambda)| is_named(id) || !lambda.statements().is_empty()));
        }
        let call_graph = CallGraph::new(book, &lambdas, &kinds, |statement| uses_label(statement, &fixed_labels));
        Program {
            book,
            stuck: StuckKinds::new(book, &kinds),
            kinds,
            has_mixed_numbers: book.has_mixed_numbers(),
            is_lazy,
            is_hvm1: book.evaluation == Evaluation::Hvm1,
            strictness,
            improving,
            origins: Origins::new(book),
            caches: lambdas.iter().map(|_| Cache::default()).collect(),
            derived: DerivedLambdas::new(lambdas.len()),
            prints: lambdas.iter().any(|it| matches!(it.meaning, Meaning::Builtin(builtin) if builtin.has_effect())),
            has_superpositions: !book.tags.values().all(|tag| tag.kind == TagKind::Function),
            lambdas,
            classes,
            fixed_labels,
            call_graph,
            label_users: OnceLock::new(),
            procedures: boxcar::Vec::new(),
            requests: Mutex::default(),
            may_fork: AtomicBool::new(false),
            has_folded_numbers: AtomicBool::new(false),
        }
    }

    /// Of the book itself.
    pub(crate) fn lambda_count(&self) -> usize {
        self.lambdas.len()
    }

    pub(crate) fn derived_count(&self) -> usize {
        self.derived.count()
    }

    #[inline]
    pub(crate) fn lambda(&self, id: LambdaId) -> &Lambda {
        self.derived.get(id).map_or_else(|| &self.lambdas[id.index()], |derived| &derived.lambda)
    }

    #[inline]
    pub(crate) fn traits(&self, id: LambdaId) -> &Traits {
        self.derived.get(id).map_or_else(|| &self.call_graph.traits[id.index()], |derived| &derived.traits)
    }

    pub(super) fn purpose(&self, id: LambdaId) -> Purpose {
        self.derived.get(id).map_or(Purpose::Plain, |derived| derived.purpose)
    }

    pub(super) fn derive(&self, draft: Draft) -> LambdaId {
        let is_forwarder = draft.purpose == Purpose::Forwarder;
        self.derived.intern(draft, |code| {
            let reaches = |test: fn(&Traits) -> bool| code.references().any(|lambda| test(self.traits(lambda)));
            let has_fixed_label = code.statements.iter().any(|statement| uses_label(statement, &self.fixed_labels));
            Traits {
                group: u32::MAX,
                size: code.statements.len() + 1,
                reaches_recursion: reaches(|traits| traits.reaches_recursion),
                has_identity: has_fixed_label || reaches(|traits| traits.has_identity),
                fuses: !is_forwarder && !has_fixed_label && !code_computes(code, &self.kinds),
                ..Traits::default()
            }
        })
    }

    /// Whether a lambda has no parameters, and a value that a run keeps once it has been needed twice.
    pub(crate) fn is_remembered(&self, id: LambdaId) -> bool {
        let traits = self.traits(id);
        self.lambda(id).arity() == 0 && !traits.has_identity && (self.is_lazy || !traits.is_combinator)
    }

    /// Whether the book has `HVM.log`, `HVM.print` or another built-in with an effect.
    pub(crate) fn prints(&self) -> bool {
        self.prints
    }

    /// The definition that a lambda is, unless it is a function inside one.
    pub(crate) fn as_definition(&self, id: LambdaId) -> Option<DefinitionId> {
        (id.index() < self.book.definitions.len()).then_some(DefinitionId(id.0))
    }

    #[inline]
    pub(super) fn cache(&self, id: LambdaId) -> &Cache {
        self.derived.get(id).map_or_else(|| &self.caches[id.index()], |derived| &derived.cache)
    }

    /// The start of the definition that a lambda is, or lies in.
    pub(super) fn location_of(&self, id: LambdaId) -> Location {
        let definition = self.lambda(id).definition;
        Location { definition, node: self.book[definition].net.root }
    }

    pub(crate) fn origin_of(&self, id: LambdaId) -> Origin {
        self.origins.of(self.location_of(id), None)
    }

    /// The definition that the user knows some code as part of.
    pub(crate) fn definition_at(&self, origin: Origin) -> DefinitionId {
        self.book.owner(self.origins.location(origin).definition)
    }

    /// The kind that a lambda is the constructor of.
    pub(crate) fn constructed_by(&self, id: LambdaId) -> Option<KindId> {
        if let Meaning::Constructor(kind) = self.lambda(id).meaning { Some(kind) } else { None }
    }

    pub(crate) fn label_class(&self, label: Label) -> LabelClass {
        self.classes.of(label)
    }

    pub(crate) fn pair_label(&self) -> Label {
        pair_label(self.book.dialect)
    }

    /// The bits of a number that a switch looks at.
    pub(crate) fn switch_mask(&self) -> u64 {
        if self.book.dialect == Dialect::Hvm2 { (1 << 24) - 1 } else { NUMBER_MASK }
    }

    /// Nothing if the operator would fail, or be stuck.
    pub(crate) fn operate(&self, operator: Operator, first: Number, second: Number) -> Option<Number> {
        if !self.is_hvm1 {
            return operator.apply(first, second);
        }
        if let hvm1::Operation::Gives(result) = hvm1::operate(operator, first, second) { Some(result) } else { None }
    }

    /// Whether duplicators with this label only ever copy, as implicit ones do.
    pub(crate) fn only_copies(&self, label: Label) -> bool {
        only_copies(label, &self.classes, &self.fixed_labels)
    }

    /// Whether unfolding a lambda can ever produce a combinator with this label.
    pub(crate) fn may_contain(&self, id: LambdaId, label: Label) -> bool {
        if let Some(Derived { lambda: lambda @ Lambda { meaning: Meaning::Code(code), .. }, .. }) = self.derived.get(id)
        {
            return self.has_label(lambda, label)
                || code.references().any(|lambda| crate::stack::deeper(|| self.may_contain(lambda, label)));
        }
        let by_label = self.label_users.get_or_init(|| (0..=u16::MAX).map(|_| OnceLock::new()).collect());
        let users = by_label[usize::from(label.0)].get_or_init(|| {
            let has_label = |node: &Node| matches!(node, Node::Combinator { label: own, .. } if *own == label);
            let holders: Vec<bool> =
                self.book.definitions.iter().map(|it| it.net.nodes.iter().any(has_label)).collect();
            let holds = |&index: &usize| match self.lambdas[index].meaning {
                // A wide constructor keeps its labels in helpers that the call graph does not follow.
                Meaning::Constructor(kind) if self.kinds.tagged(label).is_some_and(|kinds| kinds.contains(&kind)) => {
                    true
                }
                Meaning::Code(_) => self.has_label(&self.lambdas[index], label),
                _ => holders[self.lambdas[index].definition.0 as usize],
            };
            self.call_graph.reaching((0..self.lambdas.len()).filter(holds))
        });
        users[id.index()]
    }

    /// Whether a lambda's own parameters or statements have this label.
    fn has_label(&self, lambda: &Lambda, label: Label) -> bool {
        let has_label = |statement: &Statement| match &statement.operation {
            Operation::Apply(labels) => labels.contains(&label),
            Operation::Switch(labels) => label == Label::FUNCTION || labels.contains(&label),
            Operation::Pair | Operation::Unpair => label == self.pair_label(),
            Operation::Superpose(own) | Operation::Duplicate(own) => label == *own,
            Operation::Operate(_) | Operation::Close(_) | Operation::Suspend(_) => false,
        };
        lambda.parameters.contains(&label) || lambda.statements().iter().any(has_label)
    }

    /// The procedure that applies a lambda to exactly its parameters.
    #[inline]
    pub(crate) fn procedure_of(&self, id: LambdaId) -> ProcedureId {
        *self.cache(id).procedure.get_or_init(|| self.grant(Request::plain(id, self.lambda(id)), self.origin_of(id)))
    }

    /// The procedure that applies a lambda to its parameters, and the result to this many untagged arguments.
    #[inline]
    pub(crate) fn procedure_with_extra(&self, id: LambdaId, extra: usize) -> Option<ProcedureId> {
        let request = || Request::plain(id, self.lambda(id)).extended(extra);
        Some(*self.cache(id).extended.get(extra - 1)?.get_or_init(|| self.grant(request(), self.origin_of(id))))
    }

    pub(super) fn grant(&self, request: Request, origin: Origin) -> ProcedureId {
        let mut requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&id) = requests.granted.get(&request) {
            return id;
        }
        if let Some(lambda) = request.callee() {
            *requests.versions.entry(lambda).or_default() += 1;
        }
        let id = ProcedureId(self.procedures.push(Procedure::new(request.clone(), origin)) as u32);
        requests.granted.insert(request, id);
        id
    }

    /// Whether a request for a special version of a lambda would stay within that lambda's allowance.
    pub(super) fn affords(&self, request: &Request) -> bool {
        let requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        let versions = request.callee().and_then(|lambda| requests.versions.get(&lambda));
        versions.is_none_or(|&count| count < VERSIONS_PER_LAMBDA) || requests.granted.contains_key(request)
    }

    #[inline]
    pub(crate) fn procedure(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0 as usize]
    }

    /// Has each procedure get new machine code when it is next called.
    pub(crate) fn forget_entries(&self) {
        for (_, procedure) in &self.procedures {
            procedure.lending_entry.store(0, Ordering::Relaxed);
            procedure.entry.store(0, Ordering::Relaxed);
        }
    }

    /// Whether anything that has run so far could have left work for another thread.
    #[inline]
    pub(crate) fn may_fork(&self) -> bool {
        self.may_fork.load(Ordering::Relaxed)
    }

    /// Whether a reference has been found to stand for a number. Until then machine code does not look for one.
    pub(crate) fn has_folded_numbers(&self) -> bool {
        self.has_folded_numbers.load(Ordering::Relaxed)
    }

    /// Whether a number may be anything but an unsigned one in its own port.
    pub(crate) fn has_other_number_forms(&self) -> bool {
        self.has_mixed_numbers || self.has_folded_numbers()
    }

    pub(crate) fn note_folded_number(&self) {
        self.has_folded_numbers.store(true, Ordering::Relaxed);
    }

    pub(crate) fn note_fork(&self) {
        if !self.may_fork() {
            self.may_fork.store(true, Ordering::Relaxed);
        }
    }
}

fn only_copies(label: Label, classes: &LabelClasses, fixed_labels: &FixedBitSet) -> bool {
    classes.of(label) == LabelClass::Fan && !fixed_labels.contains(usize::from(label.0))
}

/// Whether a statement superposes or duplicates with one of these labels.
fn uses_label(statement: &Statement, labels: &FixedBitSet) -> bool {
    matches!(statement.operation, Operation::Superpose(label) | Operation::Duplicate(label) if labels.contains(usize::from(label.0)))
}

/// Directs a definition, or failing that keeps it as a template. Notes the labels that it may superpose with.
fn read_definition(
    book: &Book,
    definition: DefinitionId,
    classes: &LabelClasses,
    arities: &[usize],
    inner: &mut Vec<Lambda>,
    fixed_labels: &mut FixedBitSet,
) -> Lambda {
    let wiring = Wiring::new(&book[definition].net);
    let guesses = match book.dialect {
        Dialect::Hvm2 => [true, false].map(|expects_pairs| Some(Guess { arities, expects_pairs })).to_vec(),
        Dialect::Netc | Dialect::Core => vec![None],
    };
    let mut polarity = None;
    let mut lambda = None;
    let inner_count = inner.len();
    for guess in guesses {
        let Some(inferred) = Polarity::infer(&wiring, classes, book.dialect, guess) else { continue };
        lambda = direct(book, definition, &wiring, &inferred, classes, inner);
        polarity = Some(inferred);
        if lambda.is_some() {
            break;
        }
        inner.truncate(inner_count);
    }
    let gives = |id| polarity.as_ref().map_or(Some(true), |polarity| polarity.gives(End::principal(id)));
    for id in wiring.nodes() {
        if let Node::Combinator { label, .. } = wiring.net[id]
            && gives(id) == Some(true)
        {
            fixed_labels.grow_and_insert(usize::from(label.0));
        }
    }
    lambda.unwrap_or_else(|| {
        let consumers = wiring.nodes().map(|id| gives(id) == Some(false)).collect();
        let polarity = polarity.as_ref().filter(|_| book.evaluation.is_lazy());
        let waiting = polarity.map(|polarity| waiting_nodes(&wiring, polarity, classes)).unwrap_or_default();
        Lambda { definition, parameters: Labels::new(), meaning: Meaning::Template { consumers, waiting } }
    })
}
