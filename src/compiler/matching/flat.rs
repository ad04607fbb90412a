//! The stage of single-level matches.

use crate::compiler::desugar::{Deferred, Printer, Show, TermId, Variable};

/// A subject stays in scope within its arms. A variable may be bound in several branches.
#[derive(Clone, Debug)]
pub(crate) enum Flat {
    /// One arm for each constructor, in order.
    Data {
        subject: Variable,
        data_type: u32,
        arms: Vec<Arm>,
    },
    Number {
        subject: Variable,
        zero: TermId,
        predecessor: Variable,
        successor: TermId,
    },
    /// A term that several places go to. It sees the variables of the place that it is reached from.
    Shared(TermId),
    Deferred(Deferred),
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    /// Empty if the body uses none of them.
    pub(crate) fields: Vec<Variable>,
    pub(crate) body: TermId,
}

impl Show for Flat {
    fn show(&self, printer: &mut Printer<'_, Flat>) {
        match *self {
            Flat::Data { subject, data_type, ref arms } => {
                let constructors = &printer.globals.types[data_type as usize].data.constructors;
                printer.write("match ").binder(Some(subject)).write(" {");
                for (constructor, arm) in constructors.iter().zip(arms) {
                    let (open, close) = if constructor.fields.is_empty() { ("", ":") } else { ("(", "):") };
                    printer.indented(|printer| {
                        printer.line().write(open).write(&constructor.name);
                        for index in 0..constructor.fields.len() {
                            printer.write(" ").binder(arm.fields.get(index).copied());
                        }
                        printer.write(close).tail(arm.body)
                    });
                }
                printer.line().write("}")
            }
            Flat::Number { subject, zero, predecessor, successor } => {
                printer.write("match ").binder(Some(subject)).write(" {").indented(|printer| {
                    printer.line().write("0:").tail(zero);
                    printer.line().write("1+").binder(Some(predecessor)).write(":").tail(successor)
                });
                printer.line().write("}")
            }
            Flat::Shared(term) => printer.jump(term),
            Flat::Deferred(Deferred { action: Some(action), term }) => {
                printer.write("(").term(action).tail(term).write(")")
            }
            Flat::Deferred(Deferred { action: None, term }) => printer.write("(suspend").tail(term).write(")"),
        };
    }
}
