//! A book in directed form, with the procedures that a run has asked for so far.

use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::block::ProcedureId;
use super::call_graph::{CallGraph, Traits};
use super::direct::direct;
use super::kinds::Kinds;
use super::labels::{LabelClass, LabelClasses, pair_label};
use super::lambda::{Labels, Lambda, LambdaId, Meaning, Operation};
use super::origins::{Location, Origin, Origins};
use super::polarity::{Guess, Polarity, arities};
use super::procedure::Procedure;
use super::request::Request;
use super::wiring::{End, Wiring};
use crate::net::{Book, Builtin, DefinitionId, Dialect, Label, NUMBER_MASK, Node, Role};

/// How many versions of one lambda may be made for the functions that it is given.
const VERSIONS_PER_LAMBDA: usize = 64;

pub(crate) struct Program<'book> {
    pub(crate) book: &'book Book,
    pub(crate) kinds: Kinds,
    /// Functions are always copied whole, and no work is shared under them.
    pub(super) is_exact: bool,
    pub(crate) origins: Origins,
    lambdas: Vec<Lambda>,
    classes: LabelClasses,
    /// Labels whose duplicators may meet a superposition.
    fixed_labels: FixedBitSet,
    call_graph: CallGraph,
    caches: Vec<Cache>,
    label_users: OnceLock<Vec<OnceLock<FixedBitSet>>>,
    procedures: boxcar::Vec<Procedure>,
    requests: Mutex<Requests>,
    may_fork: AtomicBool,
}

/// Answers about one lambda, worked out on first use.
#[derive(Default)]
pub(super) struct Cache {
    procedure: OnceLock<ProcedureId>,
    /// By the number of arguments held; 0 while unknown.
    pub(super) work: OnceLock<Box<[AtomicU8]>>,
}

#[derive(Default)]
struct Requests {
    granted: HashMap<Request, ProcedureId>,
    versions: HashMap<LambdaId, usize>,
}

impl<'book> Program<'book> {
    pub(crate) fn new(book: &'book Book, is_exact: bool) -> Program<'book> {
        let kinds = Kinds::new(book);
        let classes = LabelClasses::new(book);
        let constructors: HashMap<DefinitionId, _> =
            kinds.iter().filter_map(|(id, kind)| Some((book[kind.constructor()?].definition?, id))).collect();
        let mut fixed_labels = FixedBitSet::new();
        if book.dialect == Dialect::Netc && !is_exact {
            book.tags.keys().for_each(|label| fixed_labels.grow_and_insert(usize::from(label.0)));
        }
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
                (Role::Builtin(builtin), _) => primitive(builtin_arity(builtin), Meaning::Builtin(builtin)),
                (_, Some(&kind)) => primitive(kinds[kind].arity(), Meaning::Constructor(kind)),
                _ => read_definition(book, definition, &classes, &arities, &mut inner, &mut fixed_labels),
            });
        }
        lambdas.append(&mut inner);
        let call_graph = CallGraph::new(book, &lambdas, &kinds, |statement| match statement.operation {
            Operation::Superpose(label) | Operation::Duplicate(label) => fixed_labels.contains(usize::from(label.0)),
            _ => false,
        });
        Program {
            book,
            kinds,
            is_exact,
            origins: Origins::new(book),
            caches: lambdas.iter().map(|_| Cache::default()).collect(),
            lambdas,
            classes,
            fixed_labels,
            call_graph,
            label_users: OnceLock::new(),
            procedures: boxcar::Vec::new(),
            requests: Mutex::default(),
            may_fork: AtomicBool::new(false),
        }
    }

    pub(crate) fn lambda_count(&self) -> usize {
        self.lambdas.len()
    }

    pub(crate) fn lambda(&self, id: LambdaId) -> &Lambda {
        &self.lambdas[id.index()]
    }

    pub(crate) fn traits(&self, id: LambdaId) -> &Traits {
        &self.call_graph.traits[id.index()]
    }

    /// The definition that a lambda is, unless it is a function inside one.
    pub(crate) fn as_definition(&self, id: LambdaId) -> Option<DefinitionId> {
        (id.index() < self.book.definitions.len()).then_some(DefinitionId(id.0))
    }

    pub(super) fn cache(&self, id: LambdaId) -> &Cache {
        &self.caches[id.index()]
    }

    /// The start of the definition that a lambda is, or lies in.
    pub(crate) fn origin_of(&self, id: LambdaId) -> Origin {
        let definition = self.lambda(id).definition;
        self.origins.of(Location { definition, node: self.book[definition].net.root }, None)
    }

    /// The definition that the user knows some code as part of.
    pub(crate) fn definition_at(&self, origin: Origin) -> DefinitionId {
        self.book.owner(self.origins.location(origin).definition)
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

    /// Whether duplicators with this label only ever copy, as implicit ones do.
    pub(crate) fn only_copies(&self, label: Label) -> bool {
        self.label_class(label) == LabelClass::Fan && !self.fixed_labels.contains(usize::from(label.0))
    }

    /// Whether unfolding a lambda can ever produce a combinator with this label.
    pub(crate) fn may_contain(&self, id: LambdaId, label: Label) -> bool {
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
                _ => holders[self.lambdas[index].definition.0 as usize],
            };
            self.call_graph.reaching((0..self.lambdas.len()).filter(holds))
        });
        users[id.index()]
    }

    /// The procedure that applies a lambda to exactly its parameters.
    #[inline]
    pub(crate) fn procedure_of(&self, id: LambdaId) -> ProcedureId {
        *self.caches[id.index()]
            .procedure
            .get_or_init(|| self.grant(Request::plain(id, self.lambda(id)), self.origin_of(id)))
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

    /// Whether anything that has run so far could have left work for another thread.
    #[inline]
    pub(crate) fn may_fork(&self) -> bool {
        self.may_fork.load(Ordering::Relaxed)
    }

    pub(crate) fn note_fork(&self) {
        self.may_fork.store(true, Ordering::Relaxed);
    }
}

fn builtin_arity(builtin: Builtin) -> usize {
    match builtin {
        Builtin::Log | Builtin::Print | Builtin::Equal => 2,
        Builtin::BlackBox | Builtin::Fail => 1,
    }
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
        lambda = direct(definition, &wiring, &inferred, classes, inner, book.definitions.len() as u32);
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
        Lambda { definition, parameters: Labels::new(), meaning: Meaning::Template { consumers } }
    })
}
