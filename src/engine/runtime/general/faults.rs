//! Run-time errors, and how a worker gets out once its run has stopped.

use crate::diagnostics::counted;
use crate::engine::directed::{Form, KindId, LambdaId, Meaning, Origin};
use crate::engine::runtime::Tag;
use crate::engine::runtime::memory::{Class, Head};
use crate::engine::runtime::{Incident, Stop, Value, Worker};
use crate::net::Operator;
use crate::net::{Dialect, Label, Role};

impl Worker<'_> {
    pub(in crate::engine::runtime) fn fault(&mut self, message: String, origin: Option<Origin>) {
        self.stop_for(Incident { has_origin: origin.is_some(), ..Incident::new(message) }, origin);
    }

    /// Stops the run, and gives what stands for the result.
    pub(in crate::engine::runtime) fn fail(&mut self, message: String, origin: Option<Origin>) -> Value {
        self.fault(message, origin);
        self.abandoned()
    }

    fn stop_for(&mut self, incident: Incident, origin: Option<Origin>) {
        if self.run.signals.stop(Stop::Fault(incident)) {
            self.trace.begin(origin);
            self.report_stop();
        }
    }

    /// Whether ill-typed interactions are errors. Foreign nets just follow their rules.
    pub(super) fn is_strict(&self) -> bool {
        self.program.book.dialect == Dialect::Netc
    }

    /// Reports that a node met something that it cannot use.
    pub(super) fn misuse(&mut self, what: &str, head: Head) {
        self.stop_for(self.incident(what, head), head.origin);
    }

    /// Reports that a node met something that is not meant for it, and which the rules pass it through.
    pub(super) fn wrong_type(&mut self, what: impl FnOnce(&Self) -> String, head: Head) {
        let run = self.run;
        if !self.is_strict() || run.tolerates_wrong_types.get() == Some(&true) || self.has_stopped() {
            return;
        }
        let incident = Incident { is_tolerable: true, ..self.incident(&what(self), head) };
        if !run.tolerates_wrong_types.get_or_init(|| run.host.tolerates(&incident)) {
            self.stop_for(incident, head.origin);
        }
    }

    fn incident(&self, what: &str, head: Head) -> Incident {
        let message = match (head.class, self.type_of(head)) {
            (Class::Operator | Class::HeldOperator, _) if head.operator() == Operator::Case => {
                format!("{what} was matched against numbers")
            }
            (Class::Operator | Class::HeldOperator, _) => {
                format!("the operator `{}` needs a number, but met {what}", head.operator().symbol())
            }
            (Class::Switch, _) => format!("{what} was matched against numbers"),
            (Class::Pair, _) => format!("{what} was matched against a pair"),
            (_, Some(name)) => format!("{what} was matched against the constructors of `{name}`"),
            (_, None) => format!("{what} was applied to an argument, as if it were a function"),
        };
        Incident {
            trail: head.origin.into_iter().flat_map(|origin| self.program.origins.trail(origin)).collect(),
            has_origin: head.origin.is_some(),
            label: matches!(head.class, Class::Function | Class::Pair).then(|| head.label()),
            ..Incident::new(message)
        }
    }

    /// The type that a node is a match on, or part of a constructor of.
    fn type_of(&self, head: Head) -> Option<&str> {
        let kinds = self.program.kinds.tagged(head.label()).filter(|_| head.class == Class::Function)?;
        let constructor = self.program.kinds[kinds[0]].constructor()?;
        Some(&self.program.book.types[constructor.data_type as usize].name)
    }

    /// Whether a node takes data or a pair apart.
    pub(super) fn is_pattern(&self, head: Head) -> bool {
        head.is_demand && (head.class == Class::Pair || self.type_of(head).is_some())
    }

    /// Whether a node is a match on another type than the constructor's, or applies it. Untagged data is a function,
    /// so nothing is wrong for it but a pair pattern.
    pub(super) fn is_wrong_for(&self, form: Form, head: Head) -> bool {
        match form {
            Form::Pair => head.class == Class::Switch || (head.class == Class::Function && self.is_pattern(head)),
            Form::Scott { label, .. } => {
                head.is_demand && head.label() != label && (head.label() == Label::FUNCTION || self.is_pattern(head))
            }
            Form::NumScott { .. } | Form::Record | Form::Written(_) => false,
        }
    }

    pub(super) fn describe(&self, kind: KindId) -> String {
        let book = self.program.book;
        match self.program.kinds[kind].constructor() {
            Some(id) => format!("the constructor `{}` of `{}`", book[id].name, book.types[id.data_type as usize].name),
            None => "a pair".to_owned(),
        }
    }

    /// Of a value that has been demanded.
    pub(in crate::engine::runtime) fn describe_value(&self, value: &Value) -> String {
        match (value.any_number(), value.kind(), value.lambda()) {
            (Some(number), ..) => format!("the number {number}"),
            (_, Some(kind), _) => self.describe(kind),
            (.., Some(lambda)) => self.describe_function(lambda, value.fields().len()),
            _ if value.is(Tag::Array) => "an array".to_owned(),
            _ if value.is(Tag::Superposition) => "a superposition".to_owned(),
            _ if value.is(Tag::Eraser) => "`*`".to_owned(),
            _ => "a function, or a variable without a value".to_owned(),
        }
    }

    /// The top node of a function, or of a constructor that is spelt out.
    pub(super) fn describe_node(&self, head: Head) -> String {
        self.type_of(head).map_or_else(|| "a function".to_owned(), |name| format!("a constructor of `{name}`"))
    }

    /// A function that holds `held` arguments, and lacks more.
    pub(super) fn describe_function(&self, id: LambdaId, held: usize) -> String {
        let lambda = self.program.lambda(id);
        let book = self.program.book;
        let name = book.source_name(lambda.definition);
        let is_named = self.program.as_definition(id).is_some_and(|it| book[it].role == Role::Named);
        match lambda.meaning {
            Meaning::Constructor(_) => {
                format!("the constructor `{name}` with {held} of its {}", counted(lambda.parameters.len(), "field"))
            }
            _ if is_named && book[lambda.definition].name == name => {
                format!("a function (`{name}` with {held} of its {})", counted(lambda.parameters.len(), "argument"))
            }
            _ => "a function".to_owned(),
        }
    }

    /// A promise that will never be kept. Every frame that gets it gives up at once, without allocating, and the
    /// heap is then freed as a whole.
    #[cold]
    pub(in crate::engine::runtime) fn abandoned(&mut self) -> Value {
        let promise = self.trace.abandoned.take().unwrap_or_else(|| self.memory.promise(0).1);
        let copy = self.memory.share(&promise);
        self.trace.abandoned = Some(promise);
        self.report_stop();
        copy
    }

    /// Gives up a frame. `call` is the step in it that was running when the run stopped.
    #[cold]
    pub(super) fn abandon(&mut self, running: Origin, call: Option<Origin>) -> Value {
        if self.trace.abandoned.is_none() {
            self.trace.latest = Some(running);
        }
        call.into_iter().for_each(|call| self.trace.note_call(call));
        self.abandoned()
    }

    /// Says where this worker was.
    pub(in crate::engine::runtime) fn report_stop(&mut self) {
        let running = self.trace.latest.take().map(|origin| self.program.definition_at(origin));
        self.run.signals.note_running(running);
        if let Some(calls) = self.trace.take_news() {
            self.run.signals.note_trail(calls.iter().flat_map(|&call| self.program.origins.trail(call)).collect());
        }
    }
}
