//! Runaway programs stop at a limit that the message names, and large ones that should fit do.

use crate::support::{Folder, command, finish, netc, run};

const ENGINES: [&str; 3] = ["auto", "native", "general"];
const SPIN: &str = "Spin 0 = (Spin 1)\nSpin n = (Spin 0)\nmain = (Spin 0)\n";

/// A small net whose result, written out, doubles in size with each of 60 levels.
const DOUBLING: &str = "Double 0 f x = x\nDouble 1+n f x = (Double n f (f x x))\nmain = λf λx (Double 60 f x)\n";

#[test]
fn an_endless_loop_stops_at_the_timeout() {
    for engine in ENGINES {
        let finished = run(&["--engine", engine, "--threads", "4", "--timeout", "300ms"], SPIN);
        assert_eq!(finished.says(3, &["--timeout", "0.3 s", "`Spin`"]).stdout, "");
    }
}

#[test]
fn a_long_run_shows_no_progress_on_a_pipe() {
    let finished = run(&["--timeout", "1.3"], SPIN);
    assert_eq!(finished.stderr, "error: reached the time limit of 1.3 s (--timeout) while running `Spin`\n");
}

#[test]
fn an_endless_loop_stops_at_the_interaction_limit() {
    run(&["-r", "5000"], SPIN).says(3, &["5000 interactions", "-r", "`Spin`"]);
}

#[test]
fn endless_growth_stops_at_the_memory_limit() {
    let growing = "Grow n xs = (Grow (+ n 1) (List.cons n xs))\nmain = (Grow 0 [])\n";
    for engine in ENGINES {
        let flags = ["--engine", engine, "--mem", "8M", "-A", "all"];
        run(&flags, growing).says(3, &["--mem", "8 MiB", "`Grow`"]);
        run(&flags, "Ones = (List.cons 1 Ones)\nmain = Ones\n").says(3, &["--mem", "`Ones`"]);
    }
}

#[test]
fn an_exponentially_large_result_stops_at_a_limit_that_says_so() {
    let logged = DOUBLING.replace("λf λx (Double 60 f x)", "(HVM.log λf λx (Double 60 f x) 0)");
    let data = "Tree 0 = 0\nTree 1+n = let half = (Tree n); (half, half)\nmain = (Tree 60)\n";
    for program in [DOUBLING, &logged, data] {
        assert_eq!(run(&["--mem", "8M"], program).says(3, &["(--mem) while printing", "-l "]).stdout, "");
    }
    run(&["--timeout", "500ms"], DOUBLING).says(3, &["(--timeout) while printing", "-l "]);
    assert!(run(&["-l"], DOUBLING).result().len() < 10_000);
}

#[test]
fn a_long_loop_and_a_wide_tree_run_in_little_memory() {
    let long = "Count 0 total = total\nCount n total = (Count (- n 1) (+ total 1))\nmain = (Count 400000 0)\n";
    let wide = "Leaves 0 = 1\nLeaves 1+d = (+ (Leaves d) (Leaves d))\nmain = (Leaves 18)\n";
    for engine in ENGINES {
        let flags = ["--engine", engine, "--threads", "2", "--mem", "4M"];
        assert_eq!(run(&flags, long).result(), "400000");
        assert_eq!(run(&flags, wide).result(), "262144");
    }
}

#[test]
fn a_loop_through_closures_that_ends_in_a_pair_runs_in_little_memory() {
    let source = "Bounce 0 total _ = (total, 1)
                  Bounce 1+n total next = (next n (+ total 2) next)
                  Start n = let (a, b) = (Bounce n 0 (HVM.black_box λn λtotal λnext (Bounce n total next))); (+ a b)
                  main = (Start (HVM.black_box 5000000))";
    let finished = run(&["-1", "--engine", "native", "--mem", "24M", "-s"], source);
    assert_eq!(finished.result(), "10000001");
    assert!(!finished.stderr.contains("the stack was full"), "{}", finished.stderr);
}

#[test]
fn machine_code_tells_apart_constructors_that_lie_thousands_apart() {
    let fillers: String = (0..2047).map(|index| format!("data T{index} = (A{index} x) | (B{index} x)\n")).collect();
    let source = format!(
        "data Near = (Near x) | Nothing\n{fillers}data Far = (Far x) | Gone
        Make 0 = (Far 7)  Make 1+n = (Near (Make n))
        Open 0 v = v  Open 1+n (Near x) = (Open n x)  Open _ Nothing = 0
        main n = (Open (+ n 1) (Make n))"
    );
    let folder = Folder::with(&[("far.hvm", &source)]);
    let finished = folder.netc(&["run", "--engine", "native", "far.hvm", "3"]);
    finished.says(1, &["the number 7 was matched against the constructors of `Near`"]);
}

#[test]
fn long_and_deep_results_print() {
    let count = 200_000;
    let program = |cell: &str, end: &str| {
        format!("data Chain = (Link rest) | End\nMake 0 = {end}\nMake 1+n = {cell}\nmain = (Make {count})\n")
    };
    let cases = [
        (program("(List.cons 7 (Make n))", "[]"), format!("[{}7]", "7, ".repeat(count - 1))),
        (program("(String.cons 'x' (Make n))", "\"\""), format!("\"{}\"", "x".repeat(count))),
        (program("(Link (Make n))", "End"), format!("{}End{}", "(Link ".repeat(count), ")".repeat(count))),
        (program("[(Make n)]", "0"), format!("{}0{}", "[".repeat(count), "]".repeat(count))),
        (program("(List.cons 7 (Make n))", "0"), format!("{}0{}", "(List.cons 7 ".repeat(count), ")".repeat(count))),
    ];
    for (program, expected) in cases {
        assert!(run(&[], &program).result() == expected, "{program}");
    }
}

#[test]
fn a_large_program_compiles_where_threads_are_refused() {
    let rules: String = (0..1500).map(|index| format!("F{index} x = (+ (+ 1 {index}) (F{} x))\n", index + 1)).collect();
    let source = format!("{rules}F1500 x = x\nmain = (F0 0)\n");
    // No system has room for such a stack.
    let refused =
        finish(command(&["compile", "-"]).env("RUST_MIN_STACK", (1_u64 << 60).to_string()), source.as_bytes());
    assert!(refused.result() == netc(&["compile", "-"], &source).result());
}

#[cfg(target_os = "linux")]
mod on_linux {
    use std::io::{self, BufRead, BufReader};
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Command, Output, Stdio};

    use super::{ENGINES, SPIN};
    use crate::support::{Finished, Folder, command};

    /// Makes `mprotect` fail for this process whenever it asks for executable memory.
    fn refuse_executable_memory() -> io::Result<()> {
        use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W, seccomp_data, sock_filter};
        let load =
            |offset: usize| sock_filter { code: (BPF_LD | BPF_W | BPF_ABS) as u16, jt: 0, jf: 0, k: offset as u32 };
        let skip_unless =
            |test: u32, k: u32, count: u8| sock_filter { code: (BPF_JMP | test) as u16, jt: 0, jf: count, k };
        let answer = |k: u32| sock_filter { code: BPF_RET as u16, jt: 0, jf: 0, k };
        let mut filter = [
            load(std::mem::offset_of!(seccomp_data, nr)),
            skip_unless(BPF_JEQ, libc::SYS_mprotect as u32, 3),
            load(std::mem::offset_of!(seccomp_data, args) + 2 * size_of::<u64>()),
            skip_unless(BPF_JSET, libc::PROT_EXEC as u32, 1),
            answer(libc::SECCOMP_RET_ERRNO | libc::EACCES as u32),
            answer(libc::SECCOMP_RET_ALLOW),
        ];
        let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
        // SAFETY: the kernel copies the filter, which outlives the call.
        let is_installed = unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_usize, 0_usize, 0_usize, 0_usize) == 0
                && libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER as usize, &raw const program) == 0
        };
        if is_installed { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    #[test]
    fn without_executable_memory_only_the_native_engine_stops() {
        let folder = Folder::with(&[("a.hvm", "Down 0 = 7\nDown 1+n = (Down n)\nmain = (Down 50000)")]);
        let run = |engine| {
            let mut netc = command(&["run", "--engine", engine]);
            // SAFETY: the function only makes system calls, which is safe between fork and exec.
            unsafe { netc.pre_exec(refuse_executable_memory) };
            Finished::from(netc.arg(folder.path("a.hvm")).output().unwrap())
        };
        assert_eq!(run("auto").result(), "7");
        assert_eq!(run("native").says(3, &["cannot generate machine code"]).stdout, "");
    }

    /// Runs a program that prints a line, with Ctrl-C first set to `disposition`, and sends that signal after the line.
    fn interrupt(flags: &[&str], program: &str, disposition: libc::sighandler_t) -> Output {
        let folder = Folder::with(&[("a.hvm", program)]);
        let mut netc = command(&[&["run"], flags].concat());
        let inherit = move || {
            // SAFETY: the disposition is the default or the ignore, and neither runs any code.
            unsafe { libc::signal(libc::SIGINT, disposition) };
            Ok(())
        };
        // SAFETY: `signal` is safe to call between fork and exec.
        unsafe { netc.pre_exec(inherit) };
        let mut child = netc.arg(folder.path("a.hvm")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        stdout.read_line(&mut String::new()).unwrap();
        assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
        child.wait_with_output().unwrap()
    }

    fn logging_spin() -> String {
        SPIN.replace("main = (Spin 0)", "main = (HVM.log 1 (Spin 0))")
    }

    #[track_caller]
    fn assert_ended_by_ctrl_c(output: Output) {
        assert_eq!(output.status.signal(), Some(libc::SIGINT), "{output:?}");
        assert!(Finished::from(output).stderr.contains("Ctrl-C"));
    }

    #[test]
    fn ctrl_c_stops_every_worker_and_ends_netc_by_the_signal() {
        for engine in ENGINES {
            assert_ended_by_ctrl_c(interrupt(&["--threads", "4", "--engine", engine], &logging_spin(), libc::SIG_DFL));
        }
    }

    #[test]
    fn ctrl_c_ends_netc_while_nobody_reads_its_output() {
        let program = "Make 0 = []\nMake 1+n = (List.cons n (Make n))\nmain = (HVM.log 1 (Make 50000))";
        assert_ended_by_ctrl_c(interrupt(&[], program, libc::SIG_DFL));
    }

    #[test]
    fn an_ignored_ctrl_c_stays_ignored() {
        Finished::from(interrupt(&["--timeout", "1"], &logging_spin(), libc::SIG_IGN)).says(3, &["--timeout"]);
    }

    #[test]
    fn the_timeout_holds_while_nobody_reads_the_result() {
        let folder = Folder::with(&[("a.hvm", "Make 0 = []\nMake 1+n = (List.cons n (Make n))\nmain = (Make 50000)")]);
        let (_unread, writer) = std::io::pipe().unwrap();
        let mut netc = command(&["run", "--timeout", "1"]);
        Finished::from(netc.arg(folder.path("a.hvm")).stdout(writer).output().unwrap()).says(3, &["--timeout"]);
    }

    #[test]
    fn a_small_address_space_is_enough() {
        let small = "Fib 0 = 0\nFib 1 = 1\nFib 2+n = (+ (Fib n) (Fib (+ n 1)))\nmain = (Fib (HVM.black_box 20))\n";
        let folder = Folder::with(&[("a.hvm", small), ("b.hvm", "Ones = (List.cons 1 Ones)\nmain = Ones\n")]);
        for engine in ENGINES {
            let script = format!("ulimit -v 1000000; netc run --threads 16 --engine {engine} a.hvm");
            assert_eq!(folder.shell(&script).result(), "6765");
        }
        folder.shell("ulimit -v 400000; netc run b.hvm").says(3, &["--mem"]);
    }
}

#[test]
fn data_that_selects_data_stops_at_the_interaction_limit() {
    let program =
        "data P = (P a b)\ndata Z = Z\nGrow 0 t = t\nGrow 1+n t = (Grow n (P t t))\nmain = let t = (Grow 50 Z); (t t)";
    run(&["-O", "adt-scott", "-O", "no-pre-reduce", "-A", "all", "-r", "5000"], program)
        .says(3, &["5000 interactions"]);
}
