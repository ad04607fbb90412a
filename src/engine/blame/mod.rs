//! Finds the expression to blame for an incident, and the calls that led there.
//!
//! The engines know less than that. They treat `match (F x) { ... }` as one statement, hand a call's last arguments on
//! to the callee's last statement, and forget a caller at each tail call. The nets say the rest, so none of this costs
//! a run anything.

mod callers;
mod chain;

use hashbrown::HashSet;

use super::directed::Location;
use super::runtime::Incident;
use crate::net::{Book, DefinitionId, Label, Role, Site};
use callers::Callers;
use chain::Chain;
pub(crate) use chain::Surplus;

/// Bounds the work, since each call is looked up in its net.
const MOST_CALLS: usize = 64;

#[derive(Default)]
pub(crate) struct Blame {
    /// The definition that the user knows the place by.
    pub(crate) definition: Option<DefinitionId>,
    pub(crate) culprit: Culprit,
    /// Innermost first.
    pub(crate) calls: Vec<Site>,
}

#[derive(Default)]
pub(crate) enum Culprit {
    Expression(Site),
    /// A call with more arguments than its callee takes.
    Surplus(Site, Surplus),
    /// Something that one of these calls led to, such as the library's code, which has no sites.
    Within(Vec<Site>),
    #[default]
    Unknown,
}

pub(crate) fn blame(book: &Book, incident: &Incident) -> Blame {
    let callers = Callers::new(book);
    let chains = complete(book, &callers, &incident.trail);
    let (Some(innermost), Some(outermost)) = (chains.first(), chains.last()) else { return Blame::default() };
    let candidates = || callers.of(outermost.definition()).into_iter().take(MOST_CALLS).map(|it| Chain::at(book, it));
    let (culprit, outer) = match incident.label {
        _ if !incident.has_origin => (Culprit::Unknown, &chains[..]),
        None => (Culprit::at(innermost.first_site()), &chains[1..]),
        // A node with a label may have been handed on by any caller, even one that the run forgot.
        Some(label) => match chains.iter().enumerate().find_map(|(at, chain)| Some((at, culprit_in(chain, label)?))) {
            Some((depth, culprit)) => (culprit, &chains[depth + 1..]),
            None => match one_of(candidates().filter_map(|chain| culprit_in(&chain, label)).collect()) {
                Culprit::Unknown => (Culprit::at(innermost.first_site()), &chains[1..]),
                culprit => (culprit, &[][..]),
            },
        },
    };
    let mut calls = distinct_calls(outer, culprit.site());
    let culprit = match culprit {
        Culprit::Unknown if !calls.is_empty() => Culprit::Within(vec![calls.remove(0)]),
        Culprit::Unknown => Culprit::within(candidates().filter_map(|chain| chain.first_site()).collect()),
        known => known,
    };
    let definition = culprit.site().map_or(innermost.definition(), |site| site.definition);
    Blame { definition: Some(definition), culprit, calls }
}

impl Culprit {
    fn at(site: Option<Site>) -> Culprit {
        site.map_or(Culprit::Unknown, Culprit::Expression)
    }

    fn within(sites: Vec<Site>) -> Culprit {
        if sites.is_empty() { Culprit::Unknown } else { Culprit::Within(sites) }
    }

    /// Gives nothing unless it is certain.
    fn site(&self) -> Option<Site> {
        match self {
            Culprit::Expression(site) | Culprit::Surplus(site, _) => Some(*site),
            Culprit::Within(sites) if sites.len() == 1 => Some(sites[0]),
            Culprit::Within(_) | Culprit::Unknown => None,
        }
    }
}

fn one_of(suspects: Vec<Culprit>) -> Culprit {
    match <[Culprit; 1]>::try_from(suspects) {
        Ok([only]) => only,
        Err(suspects) => Culprit::within(suspects.iter().filter_map(Culprit::site).collect()),
    }
}

/// A recursion repeats its sites, and the rules that are generated for a search all have the search's.
fn distinct_calls(chains: &[Chain<'_>], culprit: Option<Site>) -> Vec<Site> {
    let mut seen: HashSet<_> = culprit.iter().map(Site::text).collect();
    chains.iter().filter_map(Chain::call_site).filter(|call| seen.insert(call.text())).collect()
}

/// What to blame, if the chain has a node with this label that may have met the wrong value.
fn culprit_in(chain: &Chain<'_>, label: Label) -> Option<Culprit> {
    if label != Label::FUNCTION {
        return chain.site_of_label(label).map(Culprit::at);
    }
    let (site, surplus) = chain.open_application()?;
    Some(surplus.map_or(Culprit::Expression(site), |surplus| Culprit::Surplus(site, surplus)))
}

/// The trail, with the calls that the run forgot wherever the book leaves only one choice.
fn complete<'a>(book: &'a Book, callers: &Callers<'_>, trail: &[Location]) -> Vec<Chain<'a>> {
    let mut known = trail.iter().take(MOST_CALLS).map(|&location| Chain::at(book, location)).peekable();
    let mut chains = Vec::new();
    while let Some(chain) = known.next() {
        // Machine code may start further calls before it sees that the run has stopped.
        let is_unrelated = |next: &Chain<'_>| next.callee().is_some_and(|it| !callers.reaches(it, chain.definition()));
        while known.next_if(|next| next.definition() != chain.definition() && is_unrelated(next)).is_some() {}
        let way_out = std::iter::successors(callers.only(chain.definition()), |caller| callers.only(caller.definition));
        let mut way_out: Vec<Location> = way_out.take(MOST_CALLS).collect();
        if let Some(next) = known.peek() {
            let callee = next.callee().filter(|&callee| book[callee].role == Role::Named);
            let reached = way_out.iter().position(|caller| Some(book.owner(caller.definition)) == callee);
            way_out.truncate(reached.filter(|_| callee != Some(chain.definition())).map_or(0, |last| last + 1));
        }
        chains.push(chain);
        chains.extend(way_out.into_iter().map(|location| Chain::at(book, location)));
    }
    chains
}
