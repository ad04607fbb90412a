//! Prints the terms of any stage as source text.

use hashbrown::{HashMap, HashSet};

use super::{Binder, Body, Globals, Symbol, Term, TermId, Variable};
use crate::compiler::syntax::Names;
use crate::net::{Constructor, DataType, Encoding, Label, TagKind};
use crate::stack::deeper;

/// Keeps the text linear in the depth of a term.
const DEEPEST_INDENT: usize = 40;
/// Keeps it linear in the number of a type's constructors.
const MOST_ERASED_ARMS: usize = 16;

/// The forms that a stage adds.
pub(crate) trait Show: Sized {
    fn show(&self, printer: &mut Printer<'_, Self>);
}

pub(crate) struct Printer<'a, Stage> {
    pub(crate) body: &'a Body<Stage>,
    pub(crate) globals: &'a Globals,
    names: &'a Names,
    root_names: Vec<String>,
    variable_names: HashMap<Variable, String>,
    name_counts: HashMap<&'a str, u32>,
    taken_names: HashSet<String>,
    /// Terms that several places share, to be printed after the root.
    blocks: Vec<TermId>,
    block_numbers: HashMap<TermId, usize>,
    indent: usize,
    text: String,
}

impl<'a, Stage: Show> Printer<'a, Stage> {
    /// One paragraph for each root.
    pub(crate) fn definition(symbol: Symbol, body: &'a Body<Stage>, globals: &'a Globals, names: &'a Names) -> String {
        let mut printer = Printer {
            body,
            globals,
            names,
            root_names: body.root_names(&globals[symbol].name),
            variable_names: HashMap::new(),
            name_counts: HashMap::new(),
            taken_names: HashSet::new(),
            blocks: Vec::new(),
            block_numbers: HashMap::new(),
            indent: 0,
            text: String::new(),
        };
        (0..body.roots.len()).for_each(|index| printer.root(index));
        printer.text
    }

    fn root(&mut self, index: usize) {
        (self.variable_names, self.name_counts, self.taken_names) = Default::default();
        let mut shown = self.blocks.len();
        self.text.push_str(&self.root_names[index]);
        let term = self.body.roots[index].term;
        self.write(" =").tail(term);
        while let Some(&block) = self.blocks.get(shown) {
            shown += 1;
            self.indented(|printer| printer.line().write(&format!("shared{shown}:")).tail(block));
        }
        self.write("\n\n");
    }

    pub(crate) fn write(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    pub(crate) fn line(&mut self) -> &mut Self {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.indent.min(DEEPEST_INDENT)));
        self
    }

    pub(crate) fn indented(&mut self, print: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        self.indent += 1;
        print(self).indent -= 1;
        self
    }

    /// Prints a jump to a shared term.
    pub(crate) fn jump(&mut self, block: TermId) -> &mut Self {
        let number = *self.block_numbers.entry(block).or_insert_with(|| {
            self.blocks.push(block);
            self.blocks.len()
        });
        self.write(&format!("goto shared{number}"))
    }

    pub(crate) fn binder(&mut self, binder: Binder) -> &mut Self {
        let Some(variable) = binder else { return self.write("*") };
        let name = self.variable_names.entry(variable).or_insert_with(|| {
            let written = self.body.name_of(variable).and_then(|name| self.names[name].split('$').next());
            let stem = written.filter(|stem| !matches!(*stem, "" | "_")).unwrap_or("v");
            let count = self.name_counts.entry(stem).or_insert(0);
            loop {
                *count += 1;
                let name = if *count == 1 { stem.to_owned() } else { format!("{stem}_{count}") };
                if self.taken_names.insert(name.clone()) {
                    break name;
                }
            }
        });
        self.text.push_str(name);
        self
    }

    /// Prints a term after a space, or on lines of its own if it starts with a `let`.
    pub(crate) fn tail(&mut self, id: TermId) -> &mut Self {
        match self.body[id] {
            Term::Let { .. } | Term::Split { .. } | Term::Wire { .. } => {
                self.indented(|printer| printer.line().term(id))
            }
            _ => self.write(" ").term(id),
        }
    }

    fn tag(&mut self, label: Label) -> &mut Self {
        match self.globals.labels.tags.get(&label) {
            Some(tag) if !tag.name.is_empty() => self.write("#").write(&tag.name).write(" "),
            _ => self,
        }
    }

    fn value_then(&mut self, value: TermId, body: TermId) -> &mut Self {
        self.write(" =").tail(value).write(";").line().term(body)
    }

    pub(crate) fn term(&mut self, id: TermId) -> &mut Self {
        let body = self.body;
        let globals = self.globals;
        deeper(|| match body[id] {
            Term::Variable(variable) => self.binder(Some(variable)),
            Term::Number(number) => self.write(&number.to_string()),
            Term::Eraser => self.write("*"),
            Term::Global(symbol) => self.write(&globals[symbol].name),
            Term::Lifted(index) => {
                self.text.push_str(&self.root_names[index as usize]);
                self
            }
            Term::Lambda { label, parameter, body } => self.tag(label).write("λ").binder(parameter).tail(body),
            Term::Apply { label, function, ref arguments } => {
                self.tag(label).write("(").term(function);
                arguments.iter().fold(self, |printer, &argument| printer.tail(argument)).write(")")
            }
            Term::Operate { operator, left, right } => {
                self.write("(").write(operator.symbol()).tail(left).tail(right).write(")")
            }
            Term::Combine { label, left, right } => self.combination(label, left, right),
            Term::Sequence { nil, ref items, .. } => self.sequence(nil, items),
            Term::Let { variable, value, body } => self.write("let ").binder(variable).value_then(value, body),
            Term::Split { label: Some(Label::PAIR), parts: [left, right], value, body } => {
                self.write("let (").binder(left).write(", ").binder(right).write(")").value_then(value, body)
            }
            Term::Split { label, parts: [left, right], value, body } => {
                self.write("let ").tag(label.unwrap_or(Label::FUNCTION));
                self.write("{").binder(left).write(" ").binder(right).write("}").value_then(value, body)
            }
            Term::Wire { ends: [sink, source], body } => {
                self.write("let ").binder(source).write(" = $").binder(sink).write(";").line().term(body)
            }
            Term::Stage(ref stage) => {
                stage.show(self);
                self
            }
        })
    }

    fn combination(&mut self, label: Label, left: TermId, right: TermId) -> &mut Self {
        if label == Label::PAIR {
            self.write("(").term(left).write(",").tail(right).write(")")
        } else if self.globals.labels.tags.get(&label).is_some_and(|tag| tag.kind == TagKind::Superposition) {
            self.tag(label).write("{").term(left).tail(right).write("}")
        } else {
            self.tag(label).write("λ$").term(left).tail(right)
        }
    }

    fn sequence(&mut self, nil: Symbol, items: &[TermId]) -> &mut Self {
        let character = |&item: &TermId| match self.body[item] {
            Term::Number(code) => code.as_character(),
            _ => None,
        };
        if nil == self.globals.of_prelude("String.nil") {
            let text: String =
                items.iter().map(|item| character(item).unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
            return self.write(&format!("{text:?}"));
        }
        self.write("[");
        for (index, &item) in items.iter().enumerate() {
            self.write(if index == 0 { "" } else { ", " }).term(item);
        }
        self.write("]")
    }
}

pub(crate) fn show_declaration(data_type: &DataType) -> String {
    let constructor = |Constructor { name, fields, .. }: &Constructor| {
        let fields: String = fields.iter().flat_map(|field| [" ", &field.name]).collect();
        if fields.is_empty() { name.clone() } else { format!("({name}{fields})") }
    };
    format!(
        "data {} = {}\n\n",
        data_type.name,
        data_type.constructors.iter().map(constructor).collect::<Vec<_>>().join(" | ")
    )
}

/// Each constructor as the function that encodes it.
pub(crate) fn show_constructors(data_type: &DataType, globals: &Globals) -> String {
    let tag = |label| globals.labels.tags.get(&label).map(|tag| format!("#{} ", tag.name)).unwrap_or_default();
    let type_tag = if let Encoding::Scott(label) = data_type.encoding { tag(label) } else { String::new() };
    let erased = |count: usize| match count {
        0..=MOST_ERASED_ARMS => format!("{type_tag}λ* ").repeat(count),
        _ => format!("{type_tag}λ* /* {count} times */ "),
    };
    let constructor = |(index, Constructor { name, fields, .. }): (usize, &Constructor)| {
        let parameters: String = fields.iter().map(|field| format!("λ{} ", field.name)).collect();
        let call =
            fields.iter().fold(name.clone(), |call, field| format!("{}({call} {})", tag(field.label), field.name));
        let later = data_type.constructors.len() - 1 - index;
        format!("{name} = {parameters}{}{type_tag}λ{name} {}{call}\n", erased(index), erased(later))
    };
    data_type.constructors.iter().enumerate().map(constructor).collect::<String>() + "\n"
}
