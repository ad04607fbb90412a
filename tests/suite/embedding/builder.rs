//! Books that are built without text.

use netc::{Builder, Error, Program, RunOptions, Tree};

use super::refused;

fn call(builder: &mut Builder, name: &str, argument: Tree) -> Tree {
    let (callee, (output, result)) = (builder.reference(name), builder.wire());
    let application = builder.function(argument, output);
    builder.link(callee, application);
    result
}

/// `Leaves 0 = 1`, `Leaves 1+d = (+ (Leaves d) (Leaves d))`, and `main = ((Leaves 10), {1 *})`.
fn leaves() -> Program {
    let mut builder = Builder::new();
    let (one, deeper, (output, body)) = (builder.number(1), builder.reference("Two halves"), builder.wire());
    let parameter = builder.switch(one, deeper, output);
    let root = builder.function(parameter, body);
    builder.define("Leaves", root);

    let ((first, left), (second, right), (sum, body)) = (builder.wire(), builder.wire(), builder.wire());
    let [left, right] = [left, right].map(|depth| call(&mut builder, "Leaves", depth));
    let add = builder.operator("+", right, sum);
    builder.link(left, add);
    let parameter = builder.duplicator(first, second);
    let root = builder.function(parameter, body);
    builder.define("Two halves", root);

    let (ten, one, nothing) = (builder.number(10), builder.number(1), builder.eraser());
    let (count, either) = (call(&mut builder, "Leaves", ten), builder.superposition(500, one, nothing));
    let root = builder.pair(count, either);
    builder.define("Start", root);
    builder.finish("Start").unwrap()
}

#[test]
fn a_built_book_runs_is_called_and_is_written() {
    let program = leaves();
    assert_eq!(program.run().unwrap().to_string(), "(1024, #s500{1 *})");
    assert_eq!(program.start(&RunOptions::new()).unwrap().call::<u64>("Leaves", 16u8).unwrap(), 1 << 16);
    let reloaded = Program::compile(&program.to_net().unwrap()).unwrap();
    assert_eq!(reloaded.run().unwrap().to_string(), "(1024, #s500{1 *})");
}

#[test]
fn each_mistake_is_reported() {
    let check = |build: fn(&mut Builder) -> Tree, words: &str| {
        let mut builder = Builder::new();
        let root = build(&mut builder);
        builder.define("main", root);
        assert!(matches!(refused(builder.finish("main"), words), Error::Rejected { .. }));
    };
    check(|builder| builder.wire().0, "`main` has a tree, or an end of a wire, that is never used");
    check(|builder| builder.reference("Missing"), "no definition `Missing`");
    check(|builder| builder.number(1 << 60), "60 bits");
    check(|_| Builder::new().eraser(), "a tree of another net");
    check(
        |builder| {
            let (operand, result) = builder.wire();
            builder.operator("**", operand, result)
        },
        "the operator `**`",
    );
    check(
        |builder| {
            let first = builder.eraser();
            builder.define("main", first);
            builder.eraser()
        },
        "defined twice",
    );
    refused(Builder::new().finish("main"), "no definition `main`");
    let mut open = Builder::new();
    _ = open.eraser();
    refused(open.finish("main"), "has not been defined");
}
