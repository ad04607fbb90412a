//! Lambdas that are made during a run, by fusing or staging others. Equal ones are made once.

use std::sync::{Mutex, PoisonError};

use hashbrown::HashMap;

use super::call_graph::Traits;
use super::kinds::KindId;
use super::lambda::{Code, Labels, Lambda, LambdaId, Meaning};
use super::partial::Cache;
use crate::net::DefinitionId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    Plain,
    /// What staging left to do. Its closures that hold this many values have nothing more to stage.
    Residue {
        held: usize,
    },
    /// Applies its first parameter to the others.
    Forwarder,
    /// Applies nested closures of recursive functions. It stands for its normal form, which is made on first use.
    Composition,
    /// Builds data of this kind that a composition knows, in its last statement.
    Data(KindId),
}

pub(super) struct Derived {
    pub(super) lambda: Lambda,
    pub(super) traits: Traits,
    pub(super) cache: Cache,
    pub(super) purpose: Purpose,
}

/// All that tells one derived lambda from another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Draft {
    pub(super) definition: DefinitionId,
    pub(super) parameters: Labels,
    pub(super) code: Code,
    pub(super) purpose: Purpose,
}

pub(super) struct DerivedLambdas {
    first: usize,
    all: boxcar::Vec<Derived>,
    ids: Mutex<HashMap<Draft, LambdaId>>,
}

impl DerivedLambdas {
    /// They are numbered from `first`.
    pub(super) fn new(first: usize) -> DerivedLambdas {
        DerivedLambdas { first, all: boxcar::Vec::new(), ids: Mutex::default() }
    }

    pub(super) fn count(&self) -> usize {
        self.all.count()
    }

    #[inline]
    pub(super) fn get(&self, id: LambdaId) -> Option<&Derived> {
        id.index().checked_sub(self.first).map(|index| &self.all[index])
    }

    pub(super) fn intern(&self, draft: Draft, traits: impl FnOnce(&Code) -> Traits) -> LambdaId {
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        *ids.entry(draft).or_insert_with_key(|draft| {
            let Draft { definition, parameters, code, purpose } = draft.clone();
            let traits = traits(&code);
            let lambda = Lambda { definition, parameters, meaning: Meaning::Code(code) };
            let index = self.all.push(Derived { lambda, traits, cache: Cache::default(), purpose });
            LambdaId((self.first + index) as u32)
        })
    }
}
