//! The top-level names: those of a book that is being extended, the program's, and the prelude's.

use std::ops::Index;

use hashbrown::HashMap;

use super::labels::{AdtEncoding, Labels};
use super::prelude;
use crate::compiler::syntax::{DataDeclaration, Identifier, Origin, Program};
use crate::diagnostics::{Diagnostic, Span};
use crate::net::Effect;
use crate::net::{
    Book, Builtin, Constructor, ConstructorId, DataType, DefinitionId, Dialect, Encoding, Field, Label, Node, Role,
    TagKind,
};

/// An index into [`Globals::symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(pub(crate) u32);

pub(crate) struct Global {
    /// Unique: a prelude name that gave way has a suffix.
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) origin: Origin,
    pub(crate) meaning: Meaning,
    /// Where the book that is being extended has it.
    pub(crate) loaded: Option<DefinitionId>,
}

pub(crate) enum Meaning {
    /// Indices into [`Program::rules`].
    Rules(Vec<usize>),
    Constructor(ConstructorId),
    Builtin(Builtin),
    /// A definition of the book that is being extended.
    Net,
}

pub(crate) struct Type {
    pub(crate) data: DataType,
    pub(crate) constructors: Vec<Symbol>,
    pub(crate) origin: Origin,
}

pub(crate) struct Globals {
    pub(crate) symbols: Vec<Global>,
    /// Those of the book that is being extended come first.
    pub(crate) types: Vec<Type>,
    pub(crate) labels: Labels,
    own: HashMap<String, Symbol>,
    prelude: HashMap<String, Symbol>,
}

impl Globals {
    pub(crate) fn collect(
        program: &Program,
        base: Option<&Book>,
        encoding: AdtEncoding,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Globals {
        let labels = base.map_or_else(|| Labels::new(Default::default(), Label(2)), labels_of);
        let own = HashMap::with_capacity(program.rules.len());
        let prelude = HashMap::new();
        let mut globals = Globals { symbols: Vec::new(), types: Vec::new(), labels, own, prelude };
        base.inspect(|book| globals.import(book));
        // The prelude comes last, when it is known which of its names give way.
        for is_prelude in [false, true] {
            let is_due = |origin: Origin| (origin == Origin::Prelude) == is_prelude;
            for declaration in program.types.iter().filter(|declaration| is_due(declaration.origin)) {
                globals.declare_type(program, declaration, encoding, diagnostics);
            }
            for index in (0..program.rules.len()).filter(|&index| is_due(program.rules[index].origin)) {
                globals.declare_rule(program, index, diagnostics);
            }
        }
        for builtin in Builtin::all() {
            globals.add(builtin.name(), Span::NOWHERE, Origin::Prelude, Meaning::Builtin(builtin));
        }
        globals.add(prelude::RAISE, Span::NOWHERE, Origin::Prelude, Meaning::Builtin(Builtin::Fail));
        check_type_names(program, diagnostics);
        globals.labels.add_tags(program, diagnostics);
        globals
    }

    /// What `name` means in an item of that origin.
    pub(crate) fn find(&self, name: &str, origin: Origin) -> Option<Symbol> {
        let found = match name.strip_prefix('$') {
            Some(name) => self.prelude.get(name),
            None if origin == Origin::Prelude => self.prelude.get(name),
            None => self.own.get(name).or_else(|| self.prelude.get(name).filter(|_| !prelude::is_private(name))),
        };
        found.copied()
    }

    pub(crate) fn of_prelude(&self, name: &str) -> Symbol {
        self.prelude[name]
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.symbols.len() as u32).map(Symbol)
    }

    pub(crate) fn constructor(&self, symbol: Symbol) -> Option<ConstructorId> {
        if let Meaning::Constructor(constructor) = self[symbol].meaning { Some(constructor) } else { None }
    }

    /// What a constructor of the library's actions does.
    pub(crate) fn effect(&self, symbol: Symbol) -> Option<Effect> {
        let ConstructorId { data_type, index } = self.constructor(symbol)?;
        self.types[data_type as usize].data.is_action().then(|| Effect::numbered(index))
    }

    pub(crate) fn visible_names(&self) -> impl Iterator<Item = (&str, Symbol)> {
        let public = self.prelude.iter().filter(|(name, _)| !prelude::is_private(name));
        self.own.iter().chain(public).map(|(name, &symbol)| (name.as_str(), symbol))
    }

    /// A definition that a late pass makes, and that no source can name.
    pub(crate) fn add_helper(&mut self, name: &str) -> Symbol {
        self.add(name, Span::NOWHERE, Origin::Prelude, Meaning::Rules(Vec::new()))
    }

    fn add(&mut self, name: &str, span: Span, origin: Origin, meaning: Meaning) -> Symbol {
        let symbol = Symbol(self.symbols.len() as u32);
        let gives_way = origin == Origin::Prelude && self.own.contains_key(name);
        let table = if origin == Origin::Prelude { &mut self.prelude } else { &mut self.own };
        table.entry_ref(name).or_insert(symbol);
        let name = if gives_way { format!("{name}$builtin") } else { name.to_owned() };
        self.symbols.push(Global { name, span, origin, meaning, loaded: None });
        symbol
    }

    fn import(&mut self, book: &Book) {
        // A foreign book's types are guesses, without names to use them by.
        for (data_type, data) in book.types.iter().enumerate().filter(|_| book.dialect == Dialect::Netc) {
            let constructors = data.constructors.iter().enumerate().map(|(index, constructor)| {
                let id = ConstructorId { data_type: data_type as u32, index: index as u32 };
                let symbol = self.add(&constructor.name, Span::NOWHERE, Origin::User, Meaning::Constructor(id));
                self.symbols[symbol.0 as usize].loaded = constructor.definition;
                symbol
            });
            let constructors = constructors.collect();
            self.types.push(Type { data: data.clone(), constructors, origin: Origin::User });
        }
        for id in book.ids() {
            let meaning = match book[id].role {
                Role::Named if !self.own.contains_key(&book[id].name) => Meaning::Net,
                Role::Builtin(builtin) => Meaning::Builtin(builtin),
                Role::Named | Role::Lifted { .. } => continue,
            };
            let symbol = self.add(&book[id].name, Span::NOWHERE, Origin::User, meaning);
            self.symbols[symbol.0 as usize].loaded = Some(id);
        }
    }

    fn declare_type(
        &mut self,
        program: &Program,
        declaration: &DataDeclaration,
        encoding: AdtEncoding,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        if declaration.origin == Origin::Prelude && self.adopt(program, declaration) {
            return;
        }
        let type_name = &program[declaration.name.name];
        let mut label = |name: String| match encoding {
            AdtEncoding::TaggedScott => self.labels.fresh(TagKind::Function, name),
            AdtEncoding::Scott => Label::FUNCTION,
        };
        let encoding = Encoding::Scott(label(type_name.to_owned()));
        let constructors = declaration.constructors.iter().map(|constructor| {
            let name = &program[constructor.name.name];
            let fields = constructor.fields.iter().map(|field| &program[field.name]);
            let fields =
                fields.map(|field| Field { name: field.into(), label: label(format!("{type_name}.{name}.{field}")) });
            Constructor { name: name.to_owned(), fields: fields.collect(), definition: None }
        });
        let mut data = DataType { name: type_name.to_owned(), encoding, constructors: constructors.collect() };
        let mut constructors = Vec::new();
        for (index, (constructor, written)) in data.constructors.iter_mut().zip(&declaration.constructors).enumerate() {
            if declaration.origin == Origin::User {
                diagnostics.extend(self.check_new_name(program, written.name));
            }
            let meaning =
                Meaning::Constructor(ConstructorId { data_type: self.types.len() as u32, index: index as u32 });
            let symbol = self.add(&constructor.name, written.name.span, declaration.origin, meaning);
            constructor.name.clone_from(&self[symbol].name);
            constructors.push(symbol);
        }
        self.types.push(Type { data, constructors, origin: declaration.origin });
    }

    /// Lets a type that reads just like the prelude's stand for it.
    fn adopt(&mut self, program: &Program, declaration: &DataDeclaration) -> bool {
        let written = || declaration.constructors.iter().map(|it| (&program[it.name.name], it.fields.len()));
        let twin = self.types.iter().find(|Type { data, .. }| {
            data.name == program[declaration.name.name]
                && written().eq(data.constructors.iter().map(|it| (it.name.as_str(), it.fields.len())))
        });
        let Some(twin) = twin else { return false };
        self.prelude.extend(written().map(|(name, _)| name.to_owned()).zip(twin.constructors.iter().copied()));
        true
    }

    fn declare_rule(&mut self, program: &Program, index: usize, diagnostics: &mut Vec<Diagnostic>) {
        let rule = &program.rules[index];
        let name = &program[rule.name.name];
        let table = if rule.origin == Origin::Prelude { &self.prelude } else { &self.own };
        if let Some(symbol) = table.get(name)
            && let Meaning::Rules(rules) = &mut self.symbols[symbol.0 as usize].meaning
        {
            let first = program.rules[rules[0]].name.span;
            if rule.origin == Origin::User && program.file_of(first) != program.file_of(rule.name.span) {
                let error = Diagnostic::error(format!("`{name}` is defined in two files")).at(rule.name.span);
                return diagnostics.push(error.label(first, "also defined here"));
            }
            return rules.push(index);
        }
        if rule.origin == Origin::User {
            diagnostics.extend(self.check_new_name(program, rule.name));
        }
        self.add(name, rule.name.span, rule.origin, Meaning::Rules(vec![index]));
    }

    fn check_new_name(&self, program: &Program, Identifier { name, span }: Identifier) -> Option<Diagnostic> {
        let name = &program[name];
        if prelude::is_reserved(name) {
            return Some(Diagnostic::error(format!("`{name}` is built in, and may not be redefined")).at(span));
        }
        let Some(&earlier) = self.own.get(name) else { return check_spelling(name, span) };
        let error = Diagnostic::error(format!("`{name}` is already a constructor")).at(span);
        Some(error.label(self[earlier].span, "declared here"))
    }
}

fn check_spelling(name: &str, span: Span) -> Option<Diagnostic> {
    if !name.contains('-') {
        return None;
    }
    let error = Diagnostic::error(format!("the top-level name `{name}` may not contain `-`")).at(span);
    Some(error.suggest(Some(&name.replace('-', "_"))))
}

fn check_type_names(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let mut places = HashMap::new();
    for declaration in program.types.iter().filter(|declaration| declaration.origin == Origin::User) {
        let name = &program[declaration.name.name];
        let span = declaration.name.span;
        let error = |fault: &str| Diagnostic::error(format!("the type `{name}` is {fault}")).at(span);
        diagnostics.extend(match places.insert(name, span) {
            _ if prelude::is_reserved_type(name) => Some(error("built in, and may not be redefined")),
            Some(earlier) => Some(error("declared twice").label(earlier, "also declared here")),
            None => check_spelling(name, span),
        });
    }
}

fn labels_of(book: &Book) -> Labels {
    let nodes = book.definitions.iter().flat_map(|definition| &definition.net.nodes);
    let above = nodes.filter_map(|node| match node {
        Node::Combinator { label, .. } => Some(Label(label.0.saturating_add(1))),
        _ => None,
    });
    Labels::new(book.tags.clone(), above.fold(book.first_free_label(), Label::max))
}

impl Index<Symbol> for Globals {
    type Output = Global;

    fn index(&self, symbol: Symbol) -> &Global {
        &self.symbols[symbol.0 as usize]
    }
}

impl Index<ConstructorId> for Globals {
    type Output = Constructor;

    fn index(&self, id: ConstructorId) -> &Constructor {
        &self.types[id.data_type as usize].data.constructors[id.index as usize]
    }
}
