//! Programs in the shapes that get code of their own: recursion under an operator, switches with like arms, sums of
//! comparisons, constructors written as lambdas, actions made of closures, constructors returned in registers, base cases
//! and swapped leaves. Each runs often enough to be compiled.

use fastrand::Rng;

const LIBRARY: &str = "\
data Tree = Tip | (Bin left key right)
Build 0 low = Tip
Build 1+d low = let mid = (+ low (<< 1 d)); (Bin (Build d low) mid (Build d mid))
Key Tip = 3
Key (Bin l x r) = x
Return a = λs (a, s)
Bind m f = λs let (a, t) = (m s); (f a t)
Get = λs (s, s)
Put x = λs (0, x)
Both p = let (a, b) = p; (+ (* a 3) b)
";

struct Generator(Rng);

pub fn program(seed: u64) -> String {
    let mut generator = Generator(Rng::with_seed(seed));
    let shapes = [
        Generator::walk,
        Generator::count,
        Generator::written,
        Generator::action,
        Generator::results,
        Generator::swaps,
    ];
    let definitions = shapes.map(|shape| shape(&mut generator)).concat();
    format!(
        "{LIBRARY}{definitions}\
        Probe 0 t = 0
        Probe 1+n t = (^ (* (Walk (% (* n 37) 40) n t) (+ n 1)) (Probe n t))
        main = [(Probe 300 (Build 5 0)), (Count 1200 1), (Size (Grow 9 1) 1), (Both (Act 600 1)), (Weigh (Make 10 1)), (Both (Halves 1200 1)), (Digest (Shuffled 6)), (Key (Build (HVM.black_box 9) 1))]\n"
    )
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        self.0.choice(choices).unwrap()
    }

    fn operator(&mut self) -> &'static str {
        self.pick(&["+", "+", "*", "^", "|", "&", "-"])
    }

    fn number(&mut self, names: &[&'static str]) -> String {
        let name = self.pick(names);
        match self.0.u32(..4) {
            0 => self.0.u32(..9).to_string(),
            1 => format!("({} {name} {})", self.pick(&["+", "*", "/", "%", ">>"]), self.0.u32(..5)),
            _ => name.to_owned(),
        }
    }

    fn comparison(&mut self) -> String {
        format!("({} {})", self.pick(&["<", ">", "<=", ">=", "==", "!="]), self.pick(&["k x", "x k", "k x", "k a"]))
    }

    /// The call alone, or under the operator on either side.
    fn around(&mut self, operator: &str, call: &str, names: &[&'static str]) -> String {
        match self.0.u32(..8) {
            0 => call.to_owned(),
            1 => format!("({} {} {call})", self.operator(), self.number(names)),
            2 => format!("({operator} {call} {})", self.number(names)),
            _ => format!("({operator} {} {call})", self.number(names)),
        }
    }

    fn walk(&mut self) -> String {
        let operator = self.operator();
        let [left, right] = ["l", "r"].map(|side| {
            let call = format!("(Walk k {} {side})", self.number(&["a", "x"]));
            self.around(operator, &call, &["a", "x", "k"])
        });
        let test = format!("({} {} (* 2 {}))", self.pick(&["+", "|", "^"]), self.comparison(), self.comparison());
        let found = self.pick(&["1", "a", "(Key l)", "(Walk k x r)"]);
        format!(
            "Walk k a Tip = {}
            Walk k a (Bin l x r) = match s = {test} {{ 0: {found}; 1+p: match q = p {{ 0: {right}; 1+z: {left} }} }}\n",
            self.number(&["a", "k"])
        )
    }

    fn count(&mut self) -> String {
        let operator = self.operator();
        let [even, odd] = [(); 2].map(|()| {
            let call = format!("(Count n {})", self.number(&["a", "n"]));
            self.around(operator, &call, &["a", "n"])
        });
        format!("Count 0 a = a\nCount 1+n a = match s = (& (/ (* n n) 7) 1) {{ 0: {even}; 1+p: {odd} }}\n")
    }

    /// Some values are other functions that act as the constructors do.
    fn written(&mut self) -> String {
        let empty = self.pick(&["Empty", "λe λo λt e", "(Pass Empty)"]);
        let one = self.pick(&["(One x)", "λe λo λt (o (+ x 1))", "(Flip (Two (One x) Empty))"]);
        let two = self.pick(&["(Two A B)", "(Flip (Two A B))", "let a = A; (Two a (Flip a))", "(Pass (Two A B))"]);
        let two = two.replace('A', "(Grow d (* x 2))").replace('B', "(Grow d (+ x d))");
        format!(
            "Empty = λe λo λt e
            One = λx λe λo λt (o x)
            Two = λa λb λe λo λt (t a b)
            Pass v = λe λo λt (v e o t)
            Flip v = (v Empty λx (One (+ x 1)) λa λb (Two b (Flip a)))
            Grow 0 x = match s = (% x 3) {{ 0: {empty}; 1+p: {one} }}
            Grow 1+d x = {two}
            Size v = (v λk k λx λk (* x k) λa λb λk (+ (Size a (+ k 1)) (Size b (* k 2))))\n"
        )
    }

    /// Callers take apart what callees return, which is not always a new node of the usual kind.
    fn results(&mut self) -> String {
        let odd =
            self.pick(&["Blank", "(Wrap x)", "(Same Blank)", "(Same (Duo x (Wrap x)))", "Kept", "(Quad x 1 Kept [x])"]);
        let usual = self.pick(&["(Duo x Blank)", "(Wrap x)", "(Other x)", "(Quad x x Blank [])"]);
        let joined = self.pick(&["(Duo (+ x y) (Duo y r))", "(Duo y q)", "(Quad x y r [y])", "(Make 0 (+ x y))", "q"]);
        let fallback = self.pick(&["b", "(Duo d b)", "(Duo (Weigh a) (Wrap (Weigh b)))", "(Wrap d)", "(Duo d Kept)"]);
        let halves =
            self.pick(&["(b, (+ a x))", "(Same (a, (+ b n)))", "match s = (% a 3) { 0: (b, n); 1+p: (Halves 0 b) }"]);
        format!(
            "data Made = Blank | (Wrap x) | (Duo x rest) | (Quad x y rest list)
            Kept = (Duo (Key (Build 2 0)) Blank)
            Same v = (HVM.black_box v)
            Other x = match s = (% x 2) {{ 0: (Duo x Kept); 1+p: (Make 0 (+ x 1)) }}
            Make 0 x = match s = (% x 6) {{ 0: {odd}; 1+p: {usual} }}
            Make 1+d x = (Join d (Make d (* x 2)) (Make d (+ x d)))
            Join d (Duo x r) (Duo y q) = {joined}
            Join d (Wrap x) b = (Duo x b)
            Join d a b = {fallback}
            Weigh Blank = 1
            Weigh (Wrap x) = x
            Weigh (Duo x rest) = (+ x (* 3 (Weigh rest)))
            Weigh (Quad x y rest list) = (+ (^ x y) (* 5 (Weigh rest)))
            Halves 0 x = (x, 1)
            Halves 1+n x = let (a, b) = (Halves n (+ x 1)); {halves}\n"
        )
    }

    /// Trees whose leaves change places. Some leaves and branches have other owners.
    fn swaps(&mut self) -> String {
        let fork = self.pick(&["(Fork A B)", "(Fork A B)", "let a = A; (Fork a a)", "let a = A; (Fork (Pair a B) a)"]);
        let fork = fork.replace('A', "(Sow d (* x 2))").replace('B', "(Sow d (+ x d))");
        let test = self.comparison().replace('a', "x");
        let whole = self.pick(&["(Swap (Sow d 1))", "let t = (Sow d 1); (Fork (Swap t) t)", "(Swap (Swap (Sow d 1)))"]);
        format!(
            "data Bush = (Bud x) | (Fork left right)
            Sow 0 x = (Bud (% (* x 37) 11))
            Sow 1+d x = {fork}
            Pair (Bud k) (Bud x) = match s = {test} {{ 0: (Fork (Bud k) (Bud x)); 1+p: (Fork (Bud x) (Bud k)) }}
            Pair a b = (Fork b a)
            Swap (Bud x) = (Bud x)
            Swap (Fork (Bud k) (Bud x)) = match s = {test} {{ 0: (Fork (Bud k) (Bud x)); 1+p: (Fork (Bud x) (Bud k)) }}
            Swap (Fork a b) = (Fork (Swap a) (Swap b))
            Shuffled d = {whole}
            Digest (Bud x) = x
            Digest (Fork a b) = (% (+ (* (Digest a) 31) (Digest b)) 65521)\n"
        )
    }

    fn action(&mut self) -> String {
        let rest = self.pick(&[
            "(Act n)",
            "(Bind (Act n) λy (Return (+ x y)))",
            "let again = (Act (% n 2)); (Bind again λy (Bind again λz (Bind (Put (+ y z)) λw (Act (+ n w)))))",
        ]);
        let next = self.number(&["x", "n"]);
        format!("Act 0 = Get\nAct 1+n = (Bind Get λx (Bind (Put (+ x {next})) λu {rest}))\n")
    }
}
