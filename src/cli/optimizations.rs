//! The names that `-O` takes.

use clap::builder::{PossibleValue, PossibleValuesParser};

use crate::api::CompileOptions;
use crate::compiler::{AdtEncoding, Linearize};

/// A pass's name, the name that turns it off, and how to do either.
struct Pass(&'static str, &'static str, fn(&mut CompileOptions, bool));

static PASSES: [Pass; 11] = [
    Pass("all", "no-all", |options, on| PASSES[1..].iter().for_each(|Pass(_, _, set)| set(options, on))),
    Pass("eta", "no-eta", |options, on| options.passes.eta = on),
    Pass("prune", "no-prune", |options, on| options.passes.prune = on),
    Pass("ref-to-ref", "no-ref-to-ref", |options, on| options.passes.ref_to_ref = on),
    Pass("pre-reduce", "no-pre-reduce", |options, on| options.passes.pre_reduce = on),
    Pass("inline", "no-inline", |options, on| options.passes.inline = on),
    Pass("merge", "no-merge", |options, on| options.passes.merge = on),
    Pass("simplify-main", "no-simplify-main", |options, on| options.compiler.simplify_main = on),
    Pass("float-combinators", "no-float-combinators", |options, on| options.compiler.float_combinators = on),
    Pass("linearize-matches", "no-linearize-matches", |options, on| {
        options.compiler.linearize_matches = if on { Linearize::Shared } else { Linearize::Off };
    }),
    Pass("linearize-matches-extra", "no-linearize-matches-extra", |options, on| {
        let linearize = &mut options.compiler.linearize_matches;
        if on || *linearize == Linearize::All {
            *linearize = if on { Linearize::All } else { Linearize::Shared };
        }
    }),
];

const ENCODINGS: [(&str, AdtEncoding); 2] =
    [("adt-tagged-scott", AdtEncoding::TaggedScott), ("adt-scott", AdtEncoding::Scott)];

pub(super) fn parser() -> PossibleValuesParser {
    let passes = PASSES.iter().flat_map(|&Pass(on, off, _)| [on.into(), PossibleValue::new(off).hide(true)]);
    PossibleValuesParser::new(passes.chain(ENCODINGS.map(|(name, _)| name.into())))
}

pub(super) fn apply(name: &str, options: &mut CompileOptions) {
    if let Some(Pass(on, _, set)) = PASSES.iter().find(|Pass(on, off, _)| [*on, *off].contains(&name)) {
        set(options, name == *on);
    } else if let Some((_, encoding)) = ENCODINGS.into_iter().find(|&(known, _)| known == name) {
        options.compiler.encoding = encoding;
    }
}
