//! What follows for each lambda from whom it mentions: recursion, size, and the kinds of work within its reach.

use fixedbitset::FixedBitSet;

use super::kinds::Kinds;
use super::lambda::{Code, Lambda, LambdaId, Meaning, Operation, Statement};
use crate::graph::Digraph;
use crate::net::{Book, Builtin, Node};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// Lambdas of one group are mutually recursive.
    pub(super) group: u32,
    pub(crate) is_recursive: bool,
    /// Mentioned by itself or by one of its own arms.
    pub(super) is_loop: bool,
    pub(crate) mentions: usize,
    /// Statements, with those of the private lambdas that it mentions.
    pub(super) size: usize,
    pub(crate) reaches_recursion: bool,
    /// Reaches nothing but functions, applications and pairs.
    pub(super) is_combinator: bool,
    /// Fusion always sees into it. A function that computes or matches may get stuck on an unknown argument.
    pub(super) fuses: bool,
    /// Reaches output or a fixed label, so two evaluations cannot be replaced by one.
    pub(crate) has_identity: bool,
}

impl Traits {
    /// Mentioned once in the whole book, as an arm is, so inlining it copies nothing.
    pub(super) fn is_private(&self) -> bool {
        self.mentions == 1
    }
}

pub(super) struct CallGraph {
    graph: Digraph,
    pub(super) traits: Vec<Traits>,
}

impl CallGraph {
    pub(super) fn new(book: &Book, lambdas: &[Lambda], kinds: &Kinds, is_fixed: impl Fn(&Statement) -> bool) -> Self {
        let mut mentions = Vec::new();
        for (index, lambda) in lambdas.iter().enumerate() {
            let mention = |callee: LambdaId| mentions.push((index, callee.0 as usize));
            match &lambda.meaning {
                Meaning::Code(code) => code.references().for_each(mention),
                Meaning::Template { .. } => {
                    let references = book[lambda.definition].net.nodes.iter().filter_map(|node| match node {
                        Node::Reference(definition) => Some(LambdaId::from(*definition)),
                        _ => None,
                    });
                    references.for_each(mention);
                }
                Meaning::Constructor(_) | Meaning::Builtin(_) => {}
            }
        }
        let graph = Digraph::new(lambdas.len(), mentions);
        let mut call_graph = CallGraph { graph, traits: vec![Traits::default(); lambdas.len()] };
        call_graph.find_groups();
        call_graph.measure(lambdas);

        let having =
            |test: &dyn Fn(&Lambda) -> bool| call_graph.reaching((0..lambdas.len()).filter(|&at| test(&lambdas[at])));
        let computing = having(&|lambda| computes(lambda, kinds));
        let with_identity = having(&|lambda| match &lambda.meaning {
            Meaning::Code(code) => code.statements.iter().any(&is_fixed),
            Meaning::Builtin(builtin) => builtin.has_effect(),
            Meaning::Template { .. } => true,
            Meaning::Constructor(_) => false,
        });
        let recursing = call_graph.reaching((0..lambdas.len()).filter(|&at| call_graph.traits[at].is_recursive));
        for (index, traits) in call_graph.traits.iter_mut().enumerate() {
            traits.is_combinator = !computing[index];
            traits.has_identity = with_identity[index];
            traits.reaches_recursion = recursing[index];
            let is_code = matches!(lambdas[index].meaning, Meaning::Code(_));
            traits.fuses = is_code
                && !computing[index]
                && !with_identity[index]
                && (book.evaluation.is_lazy() || !recursing[index]);
        }
        call_graph
    }

    fn find_groups(&mut self) {
        for (group, members) in self.graph.groups().into_iter().enumerate() {
            let is_recursive = self.graph.is_cyclic(&members);
            for &member in &members {
                let traits = &mut self.traits[member];
                traits.group = group as u32;
                traits.is_recursive = is_recursive;
                traits.mentions = self.graph.predecessors(member).count();
            }
        }
    }

    /// Visits the tree of private lambdas below each other lambda.
    fn measure(&mut self, lambdas: &[Lambda]) {
        let mut members = Vec::new();
        for owner in 0..lambdas.len() {
            if self.traits[owner].is_private() {
                continue;
            }
            members.clear();
            members.push((owner, None));
            let mut next = 0;
            while let Some(&(member, _)) = members.get(next) {
                next += 1;
                for callee in self.graph.successors(member) {
                    self.traits[owner].is_loop |= callee == owner;
                    members.extend(self.traits[callee].is_private().then_some((callee, Some(member))));
                }
            }
            for &(member, parent) in members.iter().rev() {
                self.traits[member].size += lambdas[member].statements().len() + 1;
                if let Some(parent) = parent {
                    self.traits[parent].size += self.traits[member].size;
                }
            }
        }
    }

    /// The given lambdas and all that mention them, directly or not.
    pub(super) fn reaching(&self, targets: impl Iterator<Item = usize>) -> FixedBitSet {
        self.graph.reaching(targets)
    }
}

fn computes(lambda: &Lambda, kinds: &Kinds) -> bool {
    let Meaning::Code(code) = &lambda.meaning else {
        return !matches!(lambda.meaning, Meaning::Builtin(Builtin::BlackBox));
    };
    code_computes(code, kinds)
}

pub(super) fn code_computes(code: &Code, kinds: &Kinds) -> bool {
    code.statements.iter().any(|statement| statement.computes(kinds))
}

impl Statement {
    /// Whether it is an operator, a switch or a tagged match.
    pub(super) fn computes(&self, kinds: &Kinds) -> bool {
        match &self.operation {
            Operation::Operate(_) | Operation::Switch(_) => true,
            Operation::Apply(labels) => labels.first().is_some_and(|&label| kinds.tagged(label).is_some()),
            _ => false,
        }
    }
}
