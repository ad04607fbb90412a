//! Copies an evaluated term out of the heap.

use hashbrown::HashMap;

use crate::engine::directed::Form;
use crate::engine::runtime::Tag;
use crate::engine::runtime::memory::{Address, Agent, Class, FutureState, Head, Port};
use crate::engine::runtime::{Limit, Value, Worker};
use crate::net::{Dialect, Label, Node, NormalForm, Operator, Shape, ShapeId, WireId};

/// How many shapes are made between looks at the limits.
const CHECK_INTERVAL: usize = 1 << 14;

/// A shape, and its entry among those that are pending.
const BYTES_PER_ELEMENT: usize = size_of::<Shape>() + size_of::<(u64, ShapeId)>();

struct Export<'a> {
    worker: &'a Worker<'a>,
    shapes: Vec<Shape>,
    /// Words of live ports, each with the shape that is to show it.
    pending: Vec<(u64, ShapeId)>,
    wire_count: u32,
    wires: HashMap<Address, WireId>,
    fan_labels: HashMap<u64, u32>,
    /// In order of appearance, so that the text does not depend on addresses.
    futures: Vec<Junction>,
    future_indices: HashMap<Address, usize>,
}

/// A future that was never filled. It becomes a row of fans from its producer to its readers.
#[derive(Default)]
struct Junction {
    producer: Option<ShapeId>,
    waiters: Vec<ShapeId>,
    readers: Vec<ShapeId>,
}

impl Worker<'_> {
    /// No other worker may be running. Gives nothing if the run stops.
    pub(super) fn export(&self, term: &Port) -> Option<NormalForm> {
        let mut export = Export {
            worker: self,
            shapes: vec![Shape::Eraser],
            pending: vec![(term.word(), NormalForm::ROOT)],
            wire_count: 0,
            wires: HashMap::new(),
            fan_labels: HashMap::new(),
            futures: Vec::new(),
            future_indices: HashMap::new(),
        };
        let mut next_check = CHECK_INTERVAL;
        while let Some((word, id)) = export.pending.pop() {
            // SAFETY: the word was read from the term, which nothing changes meanwhile.
            export.shapes[id.0 as usize] = unsafe { export.shape(word, id) };
            if export.shapes.len() >= next_check {
                next_check = export.shapes.len() + CHECK_INTERVAL;
                let fits =
                    self.run.pool.has_room_for(next_check * size_of::<Shape>()) && next_check < u32::MAX as usize / 2;
                if !fits || export.shapes.try_reserve(2 * CHECK_INTERVAL).is_err() {
                    self.run.signals.stop_at(Limit::Memory);
                }
                if self.has_stopped() {
                    return None;
                }
            }
        }
        if self.has_stopped() {
            return None;
        }
        let is_rewired = !export.futures.is_empty();
        export.join_futures();
        Some(NormalForm { shapes: export.shapes, wire_count: export.wire_count, is_rewired })
    }
}

impl Export<'_> {
    fn add(&mut self, shape: Shape) -> ShapeId {
        self.shapes.push(shape);
        ShapeId(self.shapes.len() as u32 - 1)
    }

    fn later(&mut self, word: u64) -> ShapeId {
        let id = self.add(Shape::Eraser);
        self.pending.push((word, id));
        id
    }

    fn new_wire(&mut self) -> WireId {
        self.wire_count += 1;
        WireId(self.wire_count - 1)
    }

    fn junction(&mut self, future: Address) -> &mut Junction {
        let index = *self.future_indices.entry(future).or_insert(self.futures.len());
        self.futures.resize_with(self.futures.len().max(index + 1), Junction::default);
        &mut self.futures[index]
    }

    /// # Safety
    /// `word` must be a live port's. It is only looked at.
    unsafe fn shape(&mut self, word: u64, id: ShapeId) -> Shape {
        // SAFETY: the caller's promise covers all that the port leads to.
        unsafe {
            let word = Port::look_through_wires(word);
            let address = Address::of(word);
            match Port::from_word(word).into_agent() {
                Agent::Value(value) => return self.value(&value, id),
                Agent::Binary(node) => {
                    let left = self.later(address.word(1).read());
                    let right = self.later(address.word(2).read());
                    return self.node(node.head(), left, right);
                }
                Agent::Wire(_) => {
                    let wire = self.wires.remove(&address).unwrap_or_else(|| self.new_wire());
                    self.wires.insert(address, wire);
                    return Shape::Wire(wire);
                }
                Agent::Fill(_) => {
                    let waiters = address.waiters().map(|waiter| self.later(waiter)).collect();
                    let junction = self.junction(address);
                    junction.producer = Some(id);
                    junction.waiters = waiters;
                }
                Agent::Job(_) => {}
            }
        }
        Shape::Eraser
    }

    fn node(&mut self, head: Head, left: ShapeId, right: ShapeId) -> Shape {
        match head.class {
            Class::Function | Class::Pair | Class::Fan => Shape::Combinator { label: head.label(), left, right },
            Class::Implicit => Shape::Fan { label: self.fan_label(head.detail), left, right },
            Class::Operator => Shape::Operator { operator: head.operator(), operand: left, result: right },
            Class::Builtin => Shape::Operator { operator: Operator::Equal, operand: left, result: right },
            Class::HeldOperator => Shape::HeldOperator { operator: head.operator(), first: left, result: right },
            Class::Switch => Shape::Switch { arms: left, result: right },
        }
    }

    fn fan_label(&mut self, key: u64) -> u32 {
        let fresh = self.fan_labels.len() as u32;
        *self.fan_labels.entry(key).or_insert(fresh)
    }

    /// Gives the first.
    fn fields(&mut self, value: &Value) -> ShapeId {
        let first_field = ShapeId(self.shapes.len() as u32);
        value.fields().iter().for_each(|field| _ = self.later(field.word()));
        // The last field goes on last, which keeps `pending` short along a list.
        let start = self.pending.len() - value.fields().len();
        self.pending[start..].reverse();
        first_field
    }

    fn value(&mut self, value: &Value, id: ShapeId) -> Shape {
        let program = self.worker.program;
        if let Some(number) = value.any_number() {
            return Shape::Number(number);
        }
        if let Some(label) = value.superposed() {
            let left = self.later(value.fields()[0].word());
            let right = self.later(value.fields()[1].word());
            return Shape::Combinator { label, left, right };
        }
        if let Some(cell) = value.future() {
            match cell.value().filter(|_| cell.state() == FutureState::Filled) {
                Some(word) => self.pending.push((word, id)),
                None if cell.state() == FutureState::Unbound => {}
                None => self.junction(value.address()).readers.push(id),
            }
            return Shape::Eraser;
        }
        if value.is(Tag::Array) {
            if !self.worker.run.pool.has_room_for(value.elements().len() * BYTES_PER_ELEMENT) {
                self.worker.run.signals.stop_at(Limit::Memory);
                return Shape::Eraser;
            }
            return Shape::Array { first: self.fields(value), length: value.elements().len() as u32 };
        }
        if value.kind().is_some() && value.kind() == program.kinds.located {
            self.pending.push((value.fields()[1].word(), id));
            return Shape::Eraser;
        }
        let Some(kind) = value.kind().map(|kind| &program.kinds[kind]) else {
            return value
                .lambda()
                .and_then(|lambda| program.as_definition(lambda))
                .map_or(Shape::Eraser, Shape::Reference);
        };
        let first_field = self.fields(value);
        let definition = kind.constructor().and_then(|constructor| program.book[constructor].definition);
        let (label, chosen, arm_count) = match (kind.form, definition) {
            (Form::Pair, _) => {
                return Shape::Combinator {
                    label: program.pair_label(),
                    left: first_field,
                    right: ShapeId(first_field.0 + 1),
                };
            }
            (_, Some(definition)) if kind.arity() == 0 && program.book.dialect == Dialect::Hvm2 => {
                return Shape::Reference(definition);
            }
            (Form::Scott { constructor, label, .. }, _)
                if label != Label::FUNCTION && program.book.dialect == Dialect::Netc =>
            {
                return Shape::Constructor { constructor, first_field };
            }
            (Form::Scott { constructor, label, arm_count }, _) => (label, constructor.index as usize, arm_count),
            (Form::Record | Form::Written(_), _) => unreachable!("only jobs hold records, and a closure is no data"),
            (Form::NumScott { .. }, _) => (Label::FUNCTION, 0, 1),
        };
        let result = Shape::Wire(self.new_wire());
        let mut arm = result;
        for (field, &label) in kind.field_labels.iter().enumerate().rev() {
            arm = Shape::Combinator { label, left: ShapeId(first_field.0 + field as u32), right: self.add(arm) };
        }
        if let Some(number) = kind.leading_number() {
            // Bend prints the name of the definition that holds the number.
            let mut nodes = definition.into_iter().flat_map(|definition| &program.book[definition].net.nodes);
            let named = nodes
                .find_map(|node| if let Node::Reference(tag) = node { Some(Shape::Reference(*tag)) } else { None });
            arm = Shape::Combinator {
                label,
                left: self.add(named.unwrap_or(Shape::Number(number.into()))),
                right: self.add(arm),
            };
        }
        (0..arm_count).rfold(result, |body, index| {
            let left = self.add(if index == chosen { arm } else { Shape::Eraser });
            Shape::Combinator { label, left, right: self.add(body) }
        })
    }

    /// A waiter may be a reader or the producer of another future, so those are settled before it is moved.
    fn join_futures(&mut self) {
        let mut futures = std::mem::take(&mut self.futures);
        for junction in &mut futures {
            for reader in &junction.readers {
                let wire = Shape::Wire(self.new_wire());
                self.shapes[reader.0 as usize] = wire;
                junction.waiters.extend(junction.producer.map(|_| self.add(wire)));
            }
        }
        // A waiter's shape is made after its producer's.
        futures.sort_by_key(|junction| std::cmp::Reverse(junction.producer.map(|producer| producer.0)));
        for junction in futures {
            junction.producer.into_iter().for_each(|producer| self.join(producer, &junction.waiters));
        }
    }

    fn join(&mut self, producer: ShapeId, outputs: &[ShapeId]) {
        let fans = outputs.iter().copied().reduce(|right, left| {
            let label = self.fan_label(u64::MAX - self.shapes.len() as u64);
            self.add(Shape::Fan { label, left, right })
        });
        if let Some(top) = fans {
            self.shapes.swap(producer.0 as usize, top.0 as usize);
        }
    }
}
