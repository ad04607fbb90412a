//! The interaction rules.

use smallvec::SmallVec;

use crate::engine::directed::{Form, KindId, LambdaId, Meaning};
use crate::engine::runtime::memory::{Agent, Binary, Class, FutureState, Head, Port, Wire};
use crate::engine::runtime::schedule::Redex;
use crate::engine::runtime::tally::Interaction;
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::{Label, Number};

impl Worker<'_> {
    /// Joins two ports. If both are principal, the redex is left for later.
    pub(in crate::engine::runtime) fn link(&mut self, first: impl Into<Port>, second: impl Into<Port>) {
        let mut first = first.into();
        let mut second = second.into();
        while first.is_wire() || second.is_wire() {
            let (wire, other) = if first.is_wire() { (first, second) } else { (second, first) };
            let Agent::Wire(wire) = wire.into_agent() else { unreachable!("the tag is a wire's") };
            // With the other side followed to its end, a ring of wires shows as one wire joined to itself.
            let other = if other.is_wire() { self.memory.follow(other).into() } else { other };
            let is_alone = self.memory.is_alone();
            let Some(pair) = wire.arrive(other, &mut self.memory.heap, is_alone) else { return };
            (first, second) = pair;
        }
        self.agenda.push(Redex(first, second));
        if self.agenda.has_forked() && !self.program.may_fork() {
            self.program.note_fork();
        }
    }

    pub(in crate::engine::runtime) fn interact(&mut self, first: Port, second: Port) {
        match (first.into_agent(), second.into_agent()) {
            (Agent::Job(job), Agent::Value(value)) | (Agent::Value(value), Agent::Job(job)) => self.wake(job, value),
            (Agent::Job(_), _) | (_, Agent::Job(_)) => unreachable!("a job waits only for promises, which hold values"),
            (Agent::Wire(wire), other) | (other, Agent::Wire(wire)) => self.link(wire, other),
            (Agent::Fill(fill), other) | (other, Agent::Fill(fill)) => self.fill(fill, other),
            (Agent::Value(first), Agent::Value(second)) => self.values_meet(first, second),
            (Agent::Value(value), Agent::Binary(node)) | (Agent::Binary(node), Agent::Value(value)) => {
                self.value_meets(value, node);
            }
            (Agent::Binary(first), Agent::Binary(second)) => self.nodes_meet(first, second),
        }
    }

    /// Two values meet when one is erased, or when a tag has commuted and turned a wire round.
    fn values_meet(&mut self, first: Value, second: Value) {
        let rank = |value: &Value| (value.future().is_some(), value.header().is_some(), !value.is(Tag::Eraser));
        let (larger, smaller) = if rank(&first) >= rank(&second) { (first, second) } else { (second, first) };
        if smaller.is(Tag::Eraser) || larger.header().is_none() {
            self.count(Interaction::Erase);
            self.memory.release(larger);
        } else if smaller.future().is_some() {
            let (near, far) = Wire::pair(&mut self.memory.heap);
            self.wait(larger, near.into());
            self.wait(smaller, far.into());
        } else if larger.future().is_some() {
            self.wait(larger, smaller.into());
        } else if larger.is_number() || larger.is(Tag::Array) {
            self.count(Interaction::Erase);
            self.release_pairs([(larger, smaller)].into_iter());
        } else {
            let unfolded = self.unfold(larger);
            self.link(unfolded, smaller);
        }
    }

    fn value_meets(&mut self, value: Value, node: Binary) {
        let head = node.head();
        if value.state() == Some(FutureState::Filled) {
            let content = self.read(value);
            self.interact(content, node.into());
        } else if value.future().is_some() {
            self.wait(value, node.into());
        } else if value.is(Tag::Superposition) || value.is(Tag::Text) {
            let unfolded = self.unfold(value);
            self.interact(unfolded, node.into());
        } else if head.class == Class::Builtin {
            self.builtin_meets(value, node);
        } else if let Some(number) = value.any_number() {
            self.number_meets(value, number, node);
        } else if value.is(Tag::Array) {
            match head.class {
                Class::Implicit | Class::Fan => self.copy_through(value, node),
                _ => self.misuse("an array", head),
            }
        } else if let Some(lambda) = value.lambda() {
            self.function_meets(value, lambda, node);
        } else if let Some(kind) = value.kind() {
            self.data_meets(value, kind, node);
        } else {
            self.count(Interaction::Erase);
            let (left, right) = node.open(&mut self.memory.heap);
            self.link(left, Port::ERASER);
            self.link(right, Port::ERASER);
        }
    }

    /// ```text
    /// n ~ <op #m r>   =>  r ~ n op m            0 ~ ?<arms r>    =>  arms ~ (r *)
    /// n ~ <op x r>    =>  x ~ <n op r>          1+n ~ ?<arms r>  =>  arms ~ (* (n r))
    /// n ~ {a b}       =>  a ~ n, b ~ n
    /// ```
    fn number_meets(&mut self, value: Value, number: Number, node: Binary) {
        let head = node.head();
        match head.class {
            Class::Operator | Class::HeldOperator => {
                let operator = head.operator();
                let is_first = head.class == Class::Operator;
                let (other, result) = node.open(&mut self.memory.heap);
                let other = Port::from(self.memory.follow(other));
                if other.as_value().is_some_and(Value::is_number) {
                    let other = self.boxed(other);
                    let (first, second) = if is_first { (value, other) } else { (other, value) };
                    let answer = self.operate(operator, first, second, head.origin);
                    return self.link(answer, result);
                }
                let turned = if is_first { self.held(operator) } else { Head::new(Class::Operator, head.detail) };
                let turned = Binary::new(&mut self.memory.heap, turned.coming_from(head.origin), value, result);
                self.link(other, turned);
            }
            Class::Switch => {
                let Some(number) = number.count() else {
                    return self.fault(format!("the number {number} was matched against counts"), head.origin);
                };
                self.memory.release(value);
                self.count(Interaction::Match);
                let (arms, result) = node.open(&mut self.memory.heap);
                let (zero, successor) = match (number & self.program.switch_mask()).checked_sub(1) {
                    None => (result, Port::ERASER),
                    Some(predecessor) => {
                        let call =
                            Binary::new(&mut self.memory.heap, Head::FUNCTION, Value::from_number(predecessor), result);
                        (Port::ERASER, call.into())
                    }
                };
                let choice = Binary::new(&mut self.memory.heap, Head::FUNCTION, zero, successor);
                self.link(arms, choice);
            }
            _ if head.is_demand && self.is_strict() => self.misuse(&format!("the number {number}"), head),
            _ => self.copy_through(value, node),
        }
    }

    fn function_meets(&mut self, function: Value, lambda: LambdaId, node: Binary) {
        let head = node.head();
        let held = function.fields().len();
        let next_parameter = self.program.lambda(lambda).parameters.get(held).copied();
        if next_parameter.is_some_and(|label| label != head.label()) && self.is_pattern(head) && self.is_strict() {
            if matches!(self.program.lambda(lambda).meaning, Meaning::Constructor(_)) {
                return self.misuse(&self.describe_function(lambda, held), head);
            }
            self.wrong_type(|this| this.describe_function(lambda, held), head);
        }
        // A node whose label occurs nowhere in a closed net would only copy it, and need not unfold it.
        let passes = || !self.program.may_contain(lambda, head.label());
        let copies = match head.class {
            Class::Function if next_parameter == Some(head.label()) => return self.apply_chain(function, node),
            Class::Implicit => true,
            Class::Fan => self.passes_through(head.label(), lambda),
            Class::Function | Class::Pair => {
                function.is(Tag::Reference) && !(head.is_demand && next_parameter.is_none()) && passes()
            }
            _ if next_parameter.is_some() && self.is_strict() => {
                return self.misuse(&self.describe_function(lambda, held), head);
            }
            _ => false,
        };
        if copies {
            self.copy_through(function, node);
        } else {
            let unfolded = self.unfold(function);
            self.link(unfolded, node);
        }
    }

    fn data_meets(&mut self, data: Value, kind: KindId, node: Binary) {
        let head = node.head();
        let form = self.program.kinds[kind].form;
        let later = std::iter::successors(node.right().as_binary(), |(_, right)| right.as_binary());
        let chain = [head].into_iter().chain(later.map(|(head, _)| head));
        let labels = chain.take_while(|head| head.class == Class::Function).map(Head::label);
        let is_match = self.program.kinds[kind].selection(labels).is_some();
        match head.class {
            _ if is_match => self.apply_chain(data, node),
            Class::Implicit | Class::Fan => self.copy_through(data, node),
            Class::Operator | Class::HeldOperator | Class::Switch if form != Form::Pair && self.is_strict() => {
                self.misuse(&self.describe(kind), head);
            }
            _ => {
                if self.is_wrong_for(form, head) {
                    self.wrong_type(|this| this.describe(kind), head);
                }
                let unfolded = self.unfold(data);
                self.link(unfolded, node);
            }
        }
    }

    /// Applies a value to all the arguments along a chain of application nodes at once.
    fn apply_chain(&mut self, function: Value, first: Binary) {
        let base = self.stack.len();
        let mut labels = SmallVec::<[Label; 8]>::new();
        let origin = first.head().origin;
        self.stack.push(function);
        let mut rest = Agent::Binary(first);
        // Past the first, a node that is no demand may be a function or a pair that faces the other way.
        let is_match = self.stack[base].kind().is_some();
        let tail = loop {
            match rest {
                Agent::Binary(node)
                    if node.head().class == Class::Function
                        && (labels.is_empty() || is_match || node.head().is_demand) =>
                {
                    labels.push(node.head().label());
                    let (argument, result) = node.open(&mut self.memory.heap);
                    let argument = self.boxed(argument);
                    self.stack.push(argument);
                    rest = self.memory.follow(result);
                }
                tail => break tail,
            }
        };
        let result = self.apply(&labels, base, origin);
        self.link(result, tail);
    }

    /// ```text
    /// {L a b} ~ {L c d}  =>  a ~ c, b ~ d
    /// {L a b} ~ {M c d}  =>  a ~ {M w x}, b ~ {M y z}, c ~ {L w y}, d ~ {L x z}
    /// ```
    fn nodes_meet(&mut self, first: Binary, second: Binary) {
        let one = first.head();
        let other = second.head();
        if one.annihilates(other) {
            self.count(Interaction::Annihilate);
            let (a, b) = first.open(&mut self.memory.heap);
            let (c, d) = second.open(&mut self.memory.heap);
            self.link(b, d);
            return self.link(a, c);
        }
        if other.class == Class::Builtin && !matches!(one.class, Class::Fan | Class::Implicit) {
            return self.compare_node(first, second);
        }
        if one.class == Class::Builtin && !matches!(other.class, Class::Fan | Class::Implicit) {
            return self.compare_node(second, first);
        }
        for (function, user) in [(one, other), (other, one)] {
            let is_arithmetic = matches!(user.class, Class::Operator | Class::HeldOperator | Class::Switch);
            let is_function = function.class == Class::Function && !function.is_demand;
            let is_plain =
                || function.label() == Label::FUNCTION || self.program.kinds.tagged(function.label()).is_some();
            if is_arithmetic && is_function && is_plain() && self.is_strict() {
                return self.misuse(&self.describe_node(function), user);
            }
            if is_function && self.is_pattern(user) && is_plain() {
                self.wrong_type(|this| this.describe_node(function), user);
            }
        }
        if (one.class, other.class) == (Class::Implicit, Class::Implicit) {
            self.run.doubt();
        }
        self.count(Interaction::Commute);
        // Two demands that face each other copy each other's arguments, which may well be numbers.
        let keeps_demand = !(one.is_demand && other.is_demand);
        let one = one.demanding(one.is_demand && keeps_demand);
        let other = other.demanding(other.is_demand && keeps_demand);
        let [near, far] = self.commute(first, one, other);
        let (c, d) = second.open(&mut self.memory.heap);
        self.link(c, near);
        self.link(d, far);
    }
}
