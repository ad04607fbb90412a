//! Loops of every shape that may run in batches, and producers that may run ahead of them.
//!
//! Each loop takes two lists, a count `n`, a function `f`, the round `stop` at which it may leave early, a counter `i`,
//! a counter `j` that only some arms step, and two accumulators. It ignores what its shape has no use for.

use fastrand::Rng;

const LIBRARY: &str = "\
data Seq = End | (More head tail)
Mix 0 x = x
Mix 1+n x = (Mix n (% (+ (* x 31) 7) 1009))
Work x = (Mix (% x 4) x)
Equal 0 a b = (== a b)
Equal 1+n a b = (Equal n a b)
Digits 0 = End
Digits 1+n = (More (% n 10) (Digits (/ n 10)))
Append End rest = rest
Append (More h t) rest = (More h (Append t rest))
Total End a = a
Total (More h t) a = (Total t (+ (* a 3) h))
Range i 0 = End
Range i 1+n = (More i (Range (+ i 1) n))
Seeded seed 0 = End
Seeded seed 1+n = let next = (Work (+ seed n)); (More next (Seeded next n))
Spin x = (Spin (+ x 1))
Endless stop i x = match s = (< stop i) { 0: (Work x); 1+k: (Spin x) }
Faulty stop i x = match s = (< stop i) { 0: (Work x); 1+k: (+ (HVM.black_box End) x) }
";

/// What a loop goes through: the tests around `ROUND`, which name the item `x`, and the next `xs`, `ys` and `n`.
const DRIVERS: [(&str, &str); 6] = [
    ("match s = n { 0: DONE; 1+x: ROUND }", "xs ys x"),
    ("match s = (< i n) { 0: DONE; 1+k: let x = (* i 5); ROUND }", "xs ys n"),
    ("match s = xs { End: DONE; (More x xt): ROUND }", "xt ys n"),
    ("match s = xs { End: DONE; (More x xt): match s = n { 0: DONE; 1+m: ROUND } }", "xt ys m"),
    (
        "match s = xs { End: DONE; (More y xt): match s = ys { End: DONE; (More z yt): let x = (+ y z); ROUND } }",
        "xt yt n",
    ),
    (
        "match s = xs { End: DONE; (More y xt): match s = xt { End: DONE; (More z zt): let x = (^ y z); ROUND } }",
        "xt ys n",
    ),
];

#[derive(Clone, Copy, PartialEq)]
enum Gives {
    Number,
    List,
}

struct Generator {
    random: Rng,
    /// Of the loops so far.
    results: Vec<Gives>,
}

pub fn program(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), results: Vec::new() };
    let loops: String = (0..4).map(|_| generator.definition()).collect();
    let shared = generator.list(0);
    let calls: Vec<String> = (0..generator.results.len()).map(|index| generator.start(index, 1)).collect();
    format!("{LIBRARY}{loops}main = let shared = {}; [{}]\n", shared.replace("shared", "End"), calls.join(", "))
}

impl Generator {
    fn pick(&mut self, choices: &[&str]) -> String {
        (*self.random.choice(choices).unwrap()).to_owned()
    }

    fn definition(&mut self) -> String {
        let gives = if self.random.bool() { Gives::Number } else { Gives::List };
        let (driver, next) = self.random.choice(DRIVERS).unwrap();
        let name = format!("Loop{}", self.results.len());
        let call = format!("{name} {next} f stop (+ i 1)");
        let done = match gives {
            Gives::Number => self.pick(&["a", "(+ a (* b j))", "(Work (^ a b))"]),
            Gives::List => self.pick(&["End", "(More a (More b (More j ys)))", "xs"]),
        };
        let round = if self.random.usize(..3) == 0 {
            // Any round after the exit would fail or never end.
            let work = self.pick(&["let w = (Endless stop i x);", "let w = (Faulty stop i x);"]);
            let exit =
                self.pick(&["(== i stop)", "(Equal 2 i stop)", "(Equal (% a 2) i stop)", "(Equal (% w 2) i stop)"]);
            let test = format!("match s = {exit} {{ 0: {}; 1+k: DONE }}", self.arms(gives, &call, 1));
            if exit.contains('w') || self.random.bool() {
                format!("{work} {test}")
            } else {
                test.replacen("0:", &format!("0: {work}"), 1)
            }
        } else {
            format!("let w = {}; {}", self.work(), self.arms(gives, &call, 2))
        };
        self.results.push(gives);
        format!("{name} xs ys n f stop i j a b = {}\n", driver.replace("ROUND", &round).replace("DONE", &done))
    }

    fn work(&mut self) -> String {
        if self.results.is_empty() || self.random.usize(..4) > 0 {
            return self.pick(&[
                "(Work x)",
                "(f x)",
                "(Work (f (+ x i)))",
                "(+ (Work x) (Work j))",
                "(Total (Digits x) 0)",
            ]);
        }
        let inner = self.random.usize(..self.results.len());
        let call = format!("(Loop{inner} (Range x 4) (Digits x) (% x 5) f 2 0 0 x 1)");
        if self.results[inner] == Gives::List { format!("(Total {call} 0)") } else { call }
    }

    /// Tests, on what is known early, from the round's work or only after earlier rounds, and the calls below them.
    fn arms(&mut self, gives: Gives, call: &str, depth: usize) -> String {
        if depth == 0 || self.random.bool() {
            return self.going_on(gives, call);
        }
        let [first, second] = [(); 2].map(|()| self.arms(gives, call, depth - 1));
        match self.pick(&["(% w 2)", "(% (Work x) 3)", "(% x 2)", "(% (+ a w) 2)", "data", "data"]).as_str() {
            "data" => format!("match s = (Digits (% w 3)) {{ End: {first}; (More d ds): let w = (+ w d); {second} }}"),
            subject => format!("match s = {subject} {{ 0: {first}; 1+k: {second} }}"),
        }
    }

    fn going_on(&mut self, gives: Gives, call: &str) -> String {
        let j = self.pick(&["j", "(+ j 1)", "(+ j 1)", "(+ (* j 3) x)"]);
        let totals =
            self.pick(&["a b", "(+ (* a 3) w) b", "(+ a w) (^ b a)", "b (+ a w)", "(Work (+ a w)) (+ b x)", "w 0"]);
        let rest = format!("({call} {j} {totals})");
        let around = match gives {
            Gives::Number => self.pick(&["REST", "REST", "(- w REST)", "(Work (+ REST w))"]),
            Gives::List => self.pick(&[
                "REST",
                "(More w REST)",
                "(More x REST)",
                "(More (Work w) (More a REST))",
                "(Append (Digits w) REST)",
            ]),
        };
        around.replace("REST", &rest)
    }

    fn list(&mut self, depth: usize) -> String {
        let length = self.random.u64(..60);
        let producers: Vec<usize> = (0..self.results.len()).filter(|&at| self.results[at] == Gives::List).collect();
        match self.random.choice(producers) {
            Some(producer) if depth > 0 && self.random.bool() => self.start(producer, depth - 1),
            _ => self.pick(&["shared", &format!("(Range 3 {length})"), &format!("(Seeded 1 {length})")]),
        }
    }

    fn start(&mut self, index: usize, depth: usize) -> String {
        let lists = [self.list(depth), self.list(0)].join(" ");
        let function = self.pick(&["Work", "(Mix 2)", "λv (+ v 1)", "(HVM.black_box (Mix 3))"]);
        format!("(Loop{index} {lists} {} {function} {} 0 0 1 2)", self.random.u64(..60), self.random.u64(..40))
    }
}
