//! Turns any bytes into a book that loads, since random text seldom has every wire twice.
//! The fuzz targets use it too.

/// One of the three dialects of net.
struct Dialect {
    header: &'static str,
    footer: &'static str,
    /// The openers of a match on a list, and of its fields.
    list: [&'static str; 3],
    pair: &'static str,
    fans: [&'static str; 2],
    operators: &'static [&'static str],
    switch: &'static str,
    number: &'static str,
}

const CORE: Dialect = Dialect {
    header: "@Cons = (a (b {2 {3 a {4 b c}} {2 * c}}))\n@Nil = {2 * {2 a a}}\n@Pair = [#0 *]\n",
    footer: "",
    list: ["{2 ", "{3 ", "{4 "],
    pair: "[",
    fans: ["{5 ", "{6 "],
    operators: &["<+ ", "<- ", "</ ", "<== ", "<<< "],
    switch: "?<",
    number: "#",
};

const NETC: Dialect = Dialect {
    header: "//! netc 1\n//! entry main\n//! duplicators 6\n//! label 2 function List\n//! label 3 function head\n\
        //! label 4 function tail\n//! label 5 superposition\n\
        //! type List scott 2\n//! constructor Cons @Cons head:3 tail:4\n//! constructor Nil @Nil\n\
        @Cons = (a (b {2 {3 a {4 b c}} {2 * c}}))\n@Nil = {2 * {2 a a}}\n\
        //! @Pair builtin equal\n@Pair = (<== a b> (a b))\n",
    footer: "//! end\n",
    ..CORE
};

const HVM2: Dialect = Dialect {
    header: "@Cons = (a (b ((1 (a (b c))) c)))\n@Nil = ((0 a) a)\n@Pair = ([+] -1.5)\n",
    footer: "",
    list: ["(", "(", "("],
    pair: "(",
    fans: ["{", "{"],
    operators: &["$("],
    switch: "?(",
    number: "",
};

const NAMES: [&str; 7] = ["main", "f", "g", "h", "Cons", "Nil", "Pair"];
const GENERATED: usize = 4;
const DEEPEST: u32 = 7;

pub fn generate_book(bytes: &[u8]) -> String {
    let mut generator = Generator { bytes, dialect: &NETC, open_wires: Default::default(), wire_count: 0 };
    generator.dialect = [&NETC, &CORE, &HVM2][generator.choose(3)];
    let definitions: String = NAMES[..GENERATED].iter().map(|name| generator.definition(name)).collect();
    [generator.dialect.header, &definitions, generator.dialect.footer].concat()
}

/// Trees mostly keep to a direction, so that the native engine has something to compile.
#[derive(Clone, Copy)]
enum Side {
    Gives,
    Takes,
}

struct Generator<'a> {
    bytes: &'a [u8],
    dialect: &'static Dialect,
    /// The wires that still lack an end on each side.
    open_wires: [Vec<usize>; 2],
    wire_count: usize,
}

impl Generator<'_> {
    /// Gives 0, which always makes a leaf, once the bytes run out.
    fn choose(&mut self, count: usize) -> usize {
        self.bytes.split_off_first().map_or(0, |&byte| usize::from(byte) % count)
    }

    fn definition(&mut self, name: &str) -> String {
        let mut text = format!("@{name} = {}\n", self.tree(Side::Gives, 0));
        for _ in 0..self.choose(4) {
            text += &format!("& {} ~ {}\n", self.tree(Side::Gives, 3), self.tree(Side::Takes, 1));
        }
        for wire in self.open_wires.iter_mut().flat_map(std::mem::take) {
            text += &format!("& w{wire} ~ *\n");
        }
        text
    }

    fn wire(&mut self, side: Side) -> String {
        let waiting = self.open_wires[side as usize].len();
        if waiting > 0 && self.choose(4) < 3 {
            let index = waiting - 1 - self.choose(waiting);
            return format!("w{}", self.open_wires[side as usize].remove(index));
        }
        self.wire_count += 1;
        self.open_wires[1 - side as usize].push(self.wire_count);
        format!("w{}", self.wire_count)
    }

    fn tree(&mut self, side: Side, depth: u32) -> String {
        use Side::{Gives, Takes};
        let dialect = self.dialect;
        let choice = self.choose(if depth < DEEPEST { 17 } else { 6 });
        let mut node = |opener: &str, left: Side, right: Side| {
            join(opener, &self.tree(left, depth + 1), &self.tree(right, depth + 1))
        };
        match (side, choice) {
            (Gives, 6..=9) => node("(", Takes, Gives),
            (Takes, 6..=9) => node("(", Gives, Takes),
            (_, 10) => node(dialect.pair, side, side),
            (_, 11) => node(dialect.fans[0], side, side),
            (Takes, 12) => node(dialect.fans[1], Takes, Takes),
            (Gives, 12..=15) => node(dialect.list[choice % 3], Takes, Gives),
            (Takes, 13) => {
                let operator = dialect.operators[self.choose(dialect.operators.len())];
                join(operator, &self.tree(Gives, depth + 1), &self.tree(Takes, depth + 1))
            }
            (Takes, 14) => {
                let arms = join("(", &self.tree(Gives, depth + 1), &self.tree(Gives, depth + 1));
                join(dialect.switch, &arms, &self.tree(Takes, depth + 1))
            }
            (Takes, 15) => {
                let cons = self.tree(Gives, depth + 1);
                let nil = self.tree(Gives, depth + 1);
                join(dialect.list[0], &cons, &join(dialect.list[0], &nil, &self.tree(Takes, depth + 1)))
            }
            (Gives, 16) => self.tree(Takes, depth + 1),
            (Takes, 16) => self.tree(Gives, depth + 1),
            (Gives, 3) if dialect.number.is_empty() => {
                ["0", "3", "-2", "0.5", "[+]", "[:-1]", "[/]", "[f24]"][self.choose(8)].to_owned()
            }
            (Gives, 3) => format!("{}{}", dialect.number, self.choose(4)),
            (Gives, 4 | 5) => format!("@{}", NAMES[1 + self.choose(NAMES.len() - 1)]),
            (Takes, 3) => "*".to_owned(),
            _ => self.wire(side),
        }
    }
}

fn join(opener: &str, left: &str, right: &str) -> String {
    let closer = match opener.as_bytes() {
        [b'{', ..] => '}',
        [b'[', ..] => ']',
        [.., b'('] => ')',
        _ => '>',
    };
    format!("{opener}{left} {right}{closer}")
}
