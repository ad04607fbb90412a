//! HVM1's symbols. Each has one arity, and is a function if any rule defines it, which is known only at the end.

use std::collections::BTreeMap;

use super::tree::Tree;
use super::words::{Parsed, is_symbol};
use crate::compiler::syntax::{ConstructorDeclaration, DataDeclaration, Identifier, Name, Origin, Term, TermId};
use crate::diagnostics::{Diagnostic, Span, counted};
use crate::net::{Book, Builtin, hvm1};

pub(super) const IF: &str = "U60.if";
pub(super) const SWAP: &str = "U60.swap";
pub(super) const BOTH: &str = "Both";
const LIST: [(&str, usize); 2] = [("List.cons", 2), ("List.nil", 0)];
const EFFECTS: [Builtin; 6] =
    [Builtin::Log, Builtin::Print, Builtin::Query, Builtin::Load, Builtin::Store, Builtin::Sleep];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Constructor,
    Function,
    /// The library has it.
    Supplied,
}

struct Symbol {
    arity: usize,
    /// Of its first use.
    place: Span,
    meaning: Meaning,
    /// Rules for it are ignored.
    is_fixed: bool,
    /// The book that is being extended has it.
    is_loaded: bool,
}

pub(super) struct Symbols {
    /// In order, so that the nets do not depend on hashing.
    table: BTreeMap<String, Symbol>,
    /// Each is a [`Term::Name`] or a [`Term::List`], as it was written.
    mentions: Vec<TermId>,
    /// Whether `List.cons` or `List.nil` is something else than the library's.
    has_own_lists: bool,
}

impl Symbols {
    pub(super) fn new() -> Symbols {
        let effects = EFFECTS.map(|effect| (effect.name(), effect.arity(), Meaning::Supplied));
        let others = [
            (IF, 3, Meaning::Function),
            (SWAP, 3, Meaning::Function),
            (BOTH, 2, Meaning::Constructor),
            ("String.cons", 2, Meaning::Supplied),
            ("String.nil", 0, Meaning::Supplied),
        ];
        let fixed = |(name, arity, meaning): (&str, usize, Meaning)| {
            (name.to_owned(), Symbol { arity, place: Span::NOWHERE, meaning, is_fixed: true, is_loaded: false })
        };
        Symbols {
            table: effects.into_iter().chain(others).map(fixed).collect(),
            mentions: Vec::new(),
            has_own_lists: false,
        }
    }

    /// A function shows by the constructor for its stuck calls.
    pub(super) fn of(book: &Book) -> Symbols {
        let mut symbols = Symbols::new();
        for constructor in book.types.iter().flat_map(|data_type| &data_type.constructors) {
            let callee = hvm1::stuck_callee(&constructor.name);
            let internal = callee.unwrap_or(&constructor.name);
            let name = internal.strip_suffix('\'').unwrap_or(internal);
            symbols.has_own_lists |= name != internal && LIST.iter().any(|(cell, _)| name == *cell);
            if is_symbol(name) && symbols.table.get(name).is_none_or(|known| known.meaning != Meaning::Supplied) {
                let meaning = if callee.is_some() { Meaning::Function } else { Meaning::Constructor };
                let arity = constructor.fields.len();
                let symbol = Symbol { arity, place: Span::NOWHERE, meaning, is_fixed: true, is_loaded: true };
                symbols.table.insert(name.to_owned(), symbol);
            }
        }
        symbols
    }

    pub(super) fn arity(&self, name: &str) -> Option<(usize, Span)> {
        self.table.get(name).map(|symbol| (symbol.arity, symbol.place))
    }

    pub(super) fn note(&mut self, name: &str, arity: usize, place: Span) -> Parsed<()> {
        let Some(known) = self.table.get(name) else {
            let symbol = Symbol { arity, place, meaning: Meaning::Constructor, is_fixed: false, is_loaded: false };
            self.table.insert(name.to_owned(), symbol);
            self.has_own_lists |= LIST.iter().any(|&(cell, fields)| name == cell && arity != fields);
            return Ok(());
        };
        if known.arity == arity {
            return Ok(());
        }
        let message = format!("`{name}` has {} here, but takes {}", counted(arity, "argument"), known.arity);
        let error = Diagnostic::error(message).at(place).label(known.place, format!("it has {} here", known.arity));
        Err(error.note("a symbol has the same number everywhere; `λx (F x)` is `F` as a function").into())
    }

    /// For a symbol that has been noted. Says whether it may have rules.
    pub(super) fn define(&mut self, name: &str) -> bool {
        let Some(symbol) = self.table.get_mut(name).filter(|symbol| !symbol.is_fixed) else { return false };
        symbol.meaning = Meaning::Function;
        self.has_own_lists |= LIST.iter().any(|&(cell, _)| name == cell);
        true
    }

    /// A function that is split off another.
    pub(super) fn add_function(&mut self, name: &str, arity: usize) {
        let symbol =
            Symbol { arity, place: Span::NOWHERE, meaning: Meaning::Function, is_fixed: true, is_loaded: false };
        self.table.insert(name.to_owned(), symbol);
    }

    pub(super) fn mention(
        &mut self,
        name: &str,
        arguments: Vec<TermId>,
        span: Span,
        tree: &mut Tree,
    ) -> Parsed<TermId> {
        self.note(name, arguments.len(), span)?;
        let name = tree.name(name);
        let head = tree.program.add_term(Term::Name(name), span);
        self.mentions.push(head);
        Ok(tree.apply(head, arguments, span))
    }

    pub(super) fn list(&mut self, items: Vec<TermId>, span: Span, tree: &mut Tree) -> Parsed<TermId> {
        LIST[usize::from(items.is_empty())..].iter().try_for_each(|&(name, arity)| self.note(name, arity, span))?;
        let list = tree.add(Term::List(items));
        self.mentions.push(list);
        Ok(list)
    }

    /// A symbol without its arguments, once all rules have been read.
    pub(super) fn as_function(&self, name: &str, tree: &mut Tree) -> TermId {
        let name = tree.name(&self.internal(name));
        tree.named(name)
    }

    fn meaning(&self, name: &str) -> Meaning {
        let is_library_list = !self.has_own_lists && LIST.iter().any(|&(cell, _)| name == cell);
        if is_library_list { Meaning::Supplied } else { self.table[name].meaning }
    }

    pub(super) fn is_function(&self, name: &str) -> bool {
        self.meaning(name) == Meaning::Function
    }

    /// What the syntax tree calls a symbol. A few names are reserved there.
    pub(super) fn internal(&self, name: &str) -> String {
        match name {
            _ if self.meaning(name) == Meaning::Supplied => format!("${name}"),
            "List.cons" | "List.nil" | "HVM.black_box" => format!("{name}'"),
            _ => name.to_owned(),
        }
    }

    /// The constructor that a pattern with this symbol tests for. No value has that of an effect.
    pub(super) fn constructor(&self, name: Name, tree: &mut Tree) -> Option<Name> {
        let name = &tree.program[name];
        if EFFECTS.iter().any(|effect| effect.name() == name) {
            return None;
        }
        let internal = self.internal(name);
        let constructor = if self.is_function(name) { hvm1::stuck_name(&internal) } else { internal };
        Some(tree.name(&constructor))
    }

    /// A function without arguments gets an eraser, so that it runs again at each mention.
    fn head(&self, name: &str, tree: &mut Tree) -> Term {
        let internal = tree.name(&self.internal(name));
        if !self.is_function(name) || self.table[name].arity > 0 {
            return Term::Name(internal);
        }
        Term::Apply { tag: None, function: tree.named(internal), arguments: vec![tree.add(Term::Eraser)] }
    }

    pub(super) fn resolve_mentions(&mut self, tree: &mut Tree) {
        for id in std::mem::take(&mut self.mentions) {
            tree.program[id] = match &tree.program[id] {
                &Term::Name(name) => {
                    let spelling = tree.program[name].to_owned();
                    self.head(&spelling, tree)
                }
                Term::List(items) if self.has_own_lists => {
                    let items = items.clone();
                    items.into_iter().rfold(self.head(LIST[1].0, tree), |tail, item| {
                        let cons = self.head(LIST[0].0, tree);
                        Term::Apply { tag: None, function: tree.add(cons), arguments: vec![item, tree.add(tail)] }
                    })
                }
                _ => continue,
            };
        }
    }

    pub(super) fn declare_constructors(&self, tree: &mut Tree) {
        for (name, symbol) in &self.table {
            if self.meaning(name) == Meaning::Constructor && !symbol.is_loaded {
                declare(&self.internal(name), symbol.arity, tree);
            }
        }
    }

    /// The engine needs these to lie in a row.
    pub(super) fn declare_stuck_terms(&self, tree: &mut Tree) {
        for (name, symbol) in self.table.iter().filter(|(name, _)| self.is_function(name)) {
            declare(&hvm1::stuck_name(&self.internal(name)), symbol.arity, tree);
        }
        for callee in hvm1::operators().map(|operator| operator.symbol()).chain([hvm1::APPLICATION]) {
            declare(&hvm1::stuck_name(callee), 2, tree);
        }
    }
}

/// A type with one constructor.
fn declare(constructor: &str, arity: usize, tree: &mut Tree) {
    let mut identifier = |spelling: &str| Identifier { name: tree.name(spelling), span: Span::NOWHERE };
    let fields = (0..arity).map(|index| identifier(&format!("x{index}"))).collect();
    let [name, type_name] = [constructor, &format!("{constructor}'type")].map(identifier);
    let constructors = vec![ConstructorDeclaration { name, fields }];
    tree.program.types.push(DataDeclaration {
        name: type_name,
        constructors,
        origin: Origin::Generated { parent: name.name },
    });
}
