//! Puts definitions, constructors and built-ins into a book.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::Linear;
use super::emit::{Surroundings, emit, place_at};
use crate::compiler::desugar::{Globals, Meaning, Symbol, Term, Type};
use crate::compiler::syntax::Origin;
use crate::diagnostics::{Source, Span};
use crate::net::Builtin;
use crate::net::{Book, DataType, Definition, DefinitionId, Dialect, Encoding, Label, Net, Place, Role, scott};
use crate::parallel;

struct Linker<'a> {
    book: &'a mut Book,
    globals: &'a Globals,
    source: Option<&'a Source>,
    placement: Vec<Option<DefinitionId>>,
    taken_names: HashSet<String>,
}

/// Appends to `book`, which is the one that `globals` extends or else empty. Gives where each symbol went. Of the
/// prelude, only what the bodies use goes in. Places are kept only if `source`, the main file, is given.
pub(crate) fn link(
    book: &mut Book,
    globals: &Globals,
    bodies: Vec<(Symbol, Linear)>,
    source: Option<&Source>,
) -> Vec<Option<DefinitionId>> {
    let (used_symbols, used_labels) = find_uses(globals, &bodies);
    let placement = globals.symbols.iter().map(|global| global.loaded).collect();
    let taken_names = book.definitions.iter().map(|definition| definition.name.clone()).collect();
    let mut linker = Linker { book, globals, source, placement, taken_names };

    let mut types = Vec::new();
    let mut labels = used_labels.clone();
    for declared in &globals.types {
        let is_used = declared.constructors.iter().any(|symbol| used_symbols.contains(symbol.0 as usize))
            || labels_of(&declared.data).any(|label| used_labels.contains(label.0.into()));
        if is_used || declared.origin != Origin::Prelude {
            labels.extend(labels_of(&declared.data).map(|label| label.0.into()));
            types.push(linker.add_type(declared));
        }
    }
    for symbol in used_symbols.ones().map(|index| Symbol(index as u32)) {
        if let (&Meaning::Builtin(builtin), None) = (&globals[symbol].meaning, globals[symbol].loaded) {
            linker.add_symbol(symbol, builtin.net(), Role::Builtin(builtin));
        }
    }
    linker.add_bodies(bodies);

    let Linker { book, placement, .. } = linker;
    if book.dialect == Dialect::Netc {
        book.types = types;
        let tags = globals.labels.tags.iter().filter(|(label, _)| labels.contains(label.0.into()));
        book.tags.extend(tags.map(|(&label, tag)| (label, tag.clone())));
    }
    placement
}

/// The symbols, and the labels that are tags.
fn find_uses(globals: &Globals, bodies: &[(Symbol, Linear)]) -> (FixedBitSet, FixedBitSet) {
    let mut symbols = FixedBitSet::with_capacity(globals.symbols.len());
    let mut labels = FixedBitSet::new();
    for (_, Linear(body)) in bodies {
        symbols.extend(body.symbols().map(|symbol| symbol.0 as usize));
        labels.extend(body.terms.iter().filter_map(|term| match *term {
            Term::Lambda { label, .. }
            | Term::Apply { label, .. }
            | Term::Combine { label, .. }
            | Term::Split { label: Some(label), .. } => (label > Label::PAIR).then_some(label.0.into()),
            _ => None,
        }));
    }
    // The runtime makes strings and lists for these.
    let makes_text = |symbol: Symbol| {
        globals.effect(symbol).is_some()
            || matches!(globals[symbol].meaning, Meaning::Builtin(Builtin::Show | Builtin::ShowFixed))
            || matches!(globals[symbol].meaning, Meaning::Builtin(it) if it.is_errand())
    };
    if symbols.ones().any(|index| makes_text(Symbol(index as u32))) {
        symbols.extend(["List.nil", "String.nil"].map(|name| globals.of_prelude(name).0 as usize));
    }
    (symbols, labels)
}

fn labels_of(data_type: &DataType) -> impl Iterator<Item = Label> {
    let own = if let Encoding::Scott(label) = data_type.encoding { Some(label) } else { None };
    own.into_iter().chain(data_type.constructors.iter().flat_map(|it| &it.fields).map(|field| field.label))
}

impl Linker<'_> {
    fn next_id(&self) -> DefinitionId {
        DefinitionId(self.book.definitions.len() as u32)
    }

    fn add(&mut self, mut definition: Definition) {
        while !self.taken_names.insert(definition.name.clone()) {
            definition.name.push('$');
        }
        self.book.definitions.push(definition);
    }

    fn place(&self, symbol: Symbol) -> Option<Place> {
        let span = Some(self.globals[symbol].span).filter(|&span| span != Span::NOWHERE)?;
        Some(place_at(self.source?, span.start))
    }

    fn add_symbol(&mut self, symbol: Symbol, net: Net, role: Role) {
        self.placement[symbol.0 as usize] = Some(self.next_id());
        self.add(Definition { name: self.globals[symbol].name.clone(), net, role, place: self.place(symbol) });
    }

    /// Defines the constructors that the book lacks.
    fn add_type(&mut self, Type { data, constructors, .. }: &Type) -> DataType {
        let mut data = data.clone();
        let first_helper = self.next_id();
        if data.constructors.iter().any(|constructor| constructor.definition.is_none()) {
            scott::helpers(&data, first_helper).into_iter().for_each(|helper| self.add(helper));
        }
        for (index, &symbol) in constructors.iter().enumerate() {
            if data.constructors[index].definition.is_none() {
                self.add_symbol(symbol, scott::constructor_net(&data, index, first_helper), Role::Named);
                data.constructors[index].definition = self.placement[symbol.0 as usize];
            }
        }
        data
    }

    /// Each definition is followed by what was lifted out of it.
    fn add_bodies(&mut self, bodies: Vec<(Symbol, Linear)>) {
        let mut next = self.next_id();
        for (symbol, Linear(body)) in &bodies {
            self.placement[symbol.0 as usize] = Some(next);
            next.0 += body.roots.len() as u32;
        }
        let surroundings = Surroundings { globals: self.globals, placement: &self.placement, source: self.source };
        let definitions = parallel::map(bodies, |(symbol, linear)| {
            let parent = self.placement[symbol.0 as usize].expect("it was just placed");
            let place = self.place(symbol);
            let nets =
                linear.0.root_names(&self.globals[symbol].name).into_iter().zip(emit(&linear, parent, surroundings));
            let role = |index| if index == 0 { Role::Named } else { Role::Lifted { parent } };
            nets.enumerate()
                .map(|(index, (name, net))| Definition { name, net, role: role(index), place })
                .collect::<Vec<_>>()
        });
        definitions.into_iter().flatten().for_each(|definition| self.add(definition));
    }
}
