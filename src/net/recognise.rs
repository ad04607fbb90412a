//! Tells from a definition's shape alone whether it is a constructor, and which.

use hashbrown::HashMap;

use super::hvm2::number::PAYLOAD_MASK;
use super::{Book, DefinitionId, Encoding, Label, Net, Node, NodeId, Role};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct ConstructorShape {
    pub(super) encoding: Encoding,
    pub(super) index: usize,
    /// How many arms a Scott value takes. A num-scott value does not say how many constructors its type has.
    pub(super) arm_count: Option<usize>,
    pub(super) field_labels: Vec<Label>,
}

pub(super) struct Recogniser<'book> {
    book: &'book Book,
    /// The helpers of wide types, and what each erases.
    helpers: HashMap<DefinitionId, Link>,
}

/// A stretch of a chain of functions.
#[derive(Clone, Copy)]
enum Link {
    /// One function, with the tree at its parameter.
    Binds(Label, NodeId),
    /// This many functions, which all erase their parameter.
    Erases(Label, usize),
}

impl<'book> Recogniser<'book> {
    pub(super) fn new(book: &'book Book) -> Self {
        let mut recogniser = Recogniser { book, helpers: HashMap::new() };
        // A helper stands after the one that it builds on.
        for id in book.ids() {
            if let Some(erased) = recogniser.helper(id) {
                recogniser.helpers.insert(id, erased);
            }
        }
        recogniser
    }

    fn helper(&self, id: DefinitionId) -> Option<Link> {
        let net = &self.book[id].net;
        match self.chain(id)? {
            (links, end) if net.redexes.len() <= 1 => match links[..] {
                [Link::Binds(Label::FUNCTION, parameter), erased @ Link::Erases(..)] if net[parameter] == end => {
                    Some(erased)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The whole of a net as nested functions, and the wire that is their body.
    fn chain(&self, id: DefinitionId) -> Option<(Vec<Link>, Node)> {
        let net = &self.book[id].net;
        if self.book[id].role != Role::Named || net.redexes.len() > 2 {
            return None;
        }
        let mut calls: Vec<_> = net.redexes.iter().map(|&redex| self.helper_call(net, redex)).collect::<Option<_>>()?;
        let mut links = Vec::new();
        let mut at = net.root;
        loop {
            let link;
            (link, at) = match net[at] {
                Node::Combinator { label, left, right } if net[left] == Node::Eraser => (Link::Erases(label, 1), right),
                Node::Combinator { label, left, right } => (Link::Binds(label, left), right),
                wire @ Node::Wire(_) => match calls.iter().position(|&(result, ..)| result == wire) {
                    Some(call) => {
                        let (_, erased, body) = calls.swap_remove(call);
                        (erased, body)
                    }
                    None => return calls.is_empty().then_some((links, wire)),
                },
                _ => return None,
            };
            match (links.last_mut(), link) {
                (Some(Link::Erases(label, count)), Link::Erases(next, more)) if *label == next => *count += more,
                _ => links.push(link),
            }
        }
    }

    /// The result, the erased arms and the body of `@helper ~ (body result)`.
    fn helper_call(&self, net: &Net, (left, right): (NodeId, NodeId)) -> Option<(Node, Link, NodeId)> {
        match (net[left], net[right]) {
            (Node::Reference(helper), Node::Combinator { label: Label::FUNCTION, left: body, right: result }) => {
                Some((net[result], *self.helpers.get(&helper)?, body))
            }
            _ => None,
        }
    }

    pub(super) fn constructor(&self, id: DefinitionId) -> Option<ConstructorShape> {
        let net = &self.book[id].net;
        let (mut links, end) = self.chain(id)?;
        let later = pop_erased(&mut links);
        let Link::Binds(label, mut arm) = links.pop()? else { return None };
        let earlier = pop_erased(&mut links);
        let count = |erased: Option<(Label, usize)>| match erased {
            Some((other, count)) => (other == label).then_some(count),
            None => Some(0),
        };
        let earlier = count(earlier)?;
        let later = count(later)?;
        let mut encoding = Encoding::Scott(label);
        let mut index = earlier;
        let mut arm_count = Some(earlier + 1 + later);
        if let Node::Combinator { label: Label::FUNCTION, left, right } = net[arm]
            && (label, arm_count) == (Label::FUNCTION, Some(1))
            && let Some(tag) = self.tag(net[left])
        {
            (encoding, index, arm_count, arm) = (Encoding::NumScott, tag, None, right);
        }
        let mut field_labels = Vec::new();
        for link in links {
            let (Link::Binds(Label::FUNCTION, parameter), Node::Combinator { label, left, right }) = (link, net[arm])
            else {
                return None;
            };
            let passes_field = matches!(net[left], Node::Wire(_)) && net[left] == net[parameter];
            if !passes_field || (encoding == Encoding::NumScott && label != Label::FUNCTION) {
                return None;
            }
            field_labels.push(label);
            arm = right;
        }
        (net[arm] == end).then_some(ConstructorShape { encoding, index, arm_count, field_labels })
    }

    fn tag(&self, node: Node) -> Option<usize> {
        let node = match node {
            Node::Reference(id) if self.book[id].role == Role::Named => self.book[id].net.as_leaf()?,
            node => node,
        };
        match node {
            Node::Number(tag) => tag.as_unsigned().filter(|&tag| tag <= PAYLOAD_MASK).map(|tag| tag as usize),
            _ => None,
        }
    }
}

fn pop_erased(links: &mut Vec<Link>) -> Option<(Label, usize)> {
    match links.pop_if(|link| matches!(link, Link::Erases(..)))? {
        Link::Erases(label, count) => Some((label, count)),
        Link::Binds(..) => None,
    }
}
