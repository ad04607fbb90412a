//! The canonical net of a constructor.
//!
//! ```text
//! data Maybe = (Some value) | None
//!
//! Scott     @Some = (value {2 {3 value result} {2 * result}})
//! NumScott  @Some = (value ((#0 (value result)) result))
//! ```
//!
//! A Scott value erases the arms of all other constructors, so spelling each out would make a type's nets quadratic
//! in size. Instead, whole strides of erased arms are left to helpers that the type's constructors share.

use super::{DataType, Definition, DefinitionId, Encoding, Label, Net, NetBuilder, Node, NodeId, Role};
use crate::net::Number;

/// How many arms each helper erases beyond those of the one before it.
const STRIDE: usize = 32;

/// The helpers that a type's constructors refer to, to be stored from `first` on. Most types have none.
///
/// Helper `k` is the untagged function `λbody λ* ... λ* body`, with `k + 1` strides of the type's functions.
pub(crate) fn helpers(data_type: &DataType, first: DefinitionId) -> Vec<Definition> {
    let Encoding::Scott(label) = data_type.encoding else { return Vec::new() };
    let helper = |index: usize| {
        let mut builder = NetBuilder::default();
        let (parameter, body) = builder.wire();
        let body = erase_arms(&mut builder, label, index * STRIDE, first, body);
        let body = (0..STRIDE).fold(body, |body, _| erase_arm(&mut builder, label, body));
        let root = builder.combinator(Label::FUNCTION, parameter, body);
        let name = format!("{}$skip{}", data_type.name, (index + 1) * STRIDE);
        Definition { name, net: builder.finish(root), role: Role::Named, place: None }
    };
    (0..data_type.constructors.len().saturating_sub(1) / STRIDE).map(helper).collect()
}

/// The net of the type's `index`th constructor. `first_helper` is where its [`helpers`] are stored, if it has any.
pub(crate) fn constructor_net(data_type: &DataType, index: usize, first_helper: DefinitionId) -> Net {
    let mut builder = NetBuilder::default();
    let fields = &data_type.constructors[index].fields;
    let (parameters, arguments): (Vec<_>, Vec<_>) = fields.iter().map(|_| builder.wire()).unzip();
    let (result, body) = builder.wire();
    let arm = (fields.iter().zip(arguments))
        .rfold(result, |rest, (field, argument)| builder.combinator(field.label, argument, rest));
    let value = match data_type.encoding {
        Encoding::Scott(label) => {
            let later_arms = data_type.constructors.len() - 1 - index;
            let body = erase_arms(&mut builder, label, later_arms, first_helper, body);
            let chosen = builder.combinator(label, arm, body);
            erase_arms(&mut builder, label, index, first_helper, chosen)
        }
        Encoding::NumScott => {
            let tag = builder.add(Node::Number(Number::unsigned(index as u64)));
            let arm = builder.combinator(Label::FUNCTION, tag, arm);
            builder.combinator(Label::FUNCTION, arm, body)
        }
    };
    let root = builder.spine(Label::FUNCTION, &parameters, value);
    builder.finish(root)
}

fn erase_arm(builder: &mut NetBuilder, label: Label, body: NodeId) -> NodeId {
    let eraser = builder.add(Node::Eraser);
    builder.combinator(label, eraser, body)
}

fn erase_arms(
    builder: &mut NetBuilder,
    label: Label,
    count: usize,
    first_helper: DefinitionId,
    body: NodeId,
) -> NodeId {
    let body = (0..count % STRIDE).fold(body, |body, _| erase_arm(builder, label, body));
    let Some(helper) = (count / STRIDE).checked_sub(1) else { return body };
    let helper = builder.add(Node::Reference(DefinitionId(first_helper.0 + helper as u32)));
    let (result, wrapped) = builder.wire();
    let application = builder.combinator(Label::FUNCTION, body, result);
    builder.link(helper, application);
    wrapped
}
