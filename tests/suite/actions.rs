//! Input and output: what goes wrong with it, and that it takes little memory.

use crate::support::{Folder, run};

const COPY: &str = "main = do {
  paths <- IO.arguments;
  text <- (IO.read_file (Nth 0 paths));
  (IO.write_file (Nth 1 paths) text)
}
Nth index paths = (String.concat (List.take 1 (List.drop index paths)))";

fn with_copy() -> Folder {
    Folder::with(&[("copy.hvm", COPY), ("old.txt", "old")])
}

#[test]
fn a_file_is_read_in_any_encoding_and_written_as_utf_8() {
    let folder = with_copy();
    let long = "λ é x\r\n".repeat(500);
    let utf_16: Vec<u8> = "\u{FEFF}".encode_utf16().chain(long.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path("two words"), utf_16).unwrap();
    assert_eq!(folder.netc(&["run", "--check-leaks", "copy.hvm", "two words", "old.txt"]).result(), "");
    assert_eq!(folder.read("old.txt"), long.replace('\r', ""));
}

#[test]
fn a_file_that_cannot_be_read_is_an_error_with_the_place() {
    let folder = with_copy();
    std::fs::write(folder.path("damaged"), b"fine\n\xFF\xFF(").unwrap();
    std::fs::create_dir(folder.path("folder")).unwrap();
    std::fs::write(folder.path("wide"), b"\xFF\xFE\0\0a\0\0\0").unwrap();
    let reasons =
        [("absent", "o such file"), ("folder", "directory"), ("damaged", "line 2 is not valid"), ("wide", "UTF-32")];
    for (path, reason) in reasons {
        let finished = folder.netc(&["run", "copy.hvm", path, "old.txt"]);
        finished.says(1, &[&format!("cannot read {path}"), reason, "copy.hvm:3:11"]);
    }
    folder
        .netc(&["run", "--mem", "8M", "copy.hvm", "/dev/zero", "old.txt"])
        .says(1, &["memory limit", "copy.hvm:3:11"]);
    assert_eq!(folder.read("old.txt"), "old");
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = with_copy();
    std::fs::write(folder.path("long"), "x".repeat(100_000)).unwrap();
    folder.shell("ulimit -f 8; netc run copy.hvm long old.txt").says(1, &["old.txt", "copy.hvm:4:3"]);
    folder.netc(&["run", "copy.hvm", "long", "absent/new"]).says(1, &["cannot write absent/new", "copy.hvm:4:3"]);
    assert_eq!(folder.read("old.txt"), "old");
    assert_eq!(folder.shell("ls -A").result(), "copy.hvm\nlong\nold.txt");
}

#[test]
fn files_can_be_refused() {
    let folder = with_copy();
    folder
        .netc(&["run", "--no-files", "copy.hvm", "old.txt", "new"])
        .says(1, &["may not touch files", "copy.hvm:3:11"]);
    run(&["--no-files"], r#"main = (IO.append_file "new" "")"#).says(1, &["may not touch files"]);
    run(&["--no-files"], r#"main = (IO.write_file "new" "")"#).says(1, &["may not touch files"]);
    assert!(!folder.path("new").exists());
}

#[test]
fn output_that_cannot_be_written_is_an_error_with_the_place() {
    let folder = Folder::with(&[
        ("yes.hvm", "Yes = do { (IO.print \"y\"); Yes }\nmain = Yes"),
        ("one.hvm", "main = (IO.print \"y\")"),
    ]);
    let closed = folder.shell("{ netc run yes.hvm; echo status $? >&2; } | head -n 1");
    assert_eq!(closed.says(0, &["standard output", "yes.hvm:1:12", "status 1"]).stdout, "y\n");
    if std::path::Path::new("/dev/full").exists() {
        folder.shell("netc run one.hvm > /dev/full").says(1, &["standard output", "o space", "one.hvm:1:8"]);
    }
}

#[test]
fn the_end_of_input_differs_from_an_empty_line() {
    let program = "main = do { all <- (IO.all (List.repeat 3 (IO.try IO.read_line))); (IO.print (String.show all)) }";
    let finished = Folder::with(&[("lines.hvm", program)]).shell(r"printf '\r\nlast' | netc run lines.hvm");
    assert_eq!(
        finished.result(),
        r#"[(Result.ok ""), (Result.ok "last"), (Result.error "cannot read standard input: the input has ended")]"#
    );
}

#[test]
fn a_line_filter_ends_with_its_input_and_stops_at_an_error() {
    let folder = Folder::with(&[("filter.hvm", "main = (IO.each_line IO.print)")]);
    assert_eq!(folder.shell(r"printf 'a\n\r\nlast' | netc run --check-leaks filter.hvm").result(), "a\n\nlast");
    let invalid = folder.shell(r"printf 'a\ncaf\351\nb\n' | netc run filter.hvm");
    assert_eq!(invalid.says(1, &["not valid UTF-8", "filter.hvm:1:8"]).stdout, "a\n");
    folder.shell("netc run filter.hvm < .").says(1, &["cannot read standard input", "directory"]);
}

#[test]
fn a_script_gets_all_that_follows_its_name() {
    for line in ["/usr/bin/env netc", "/usr/bin/env -S netc run -t 2", "/usr/bin/env -S netc run --", "./netc run -t 2"]
    {
        let script = format!("#!{line}\nmain = do {{ words <- IO.arguments; (IO.print (String.join \" \" words)) }}");
        let folder = Folder::with(&[("script", &script)]);
        let finished = folder.shell(r#"ln -s "$(command -v netc)" .; chmod +x script; ./script -1 a -- -5 --help run"#);
        assert_eq!(finished.result(), "-1 a -- -5 --help run", "{line}");
        assert_eq!(folder.netc(&["run", "script", "a", "-t", "2"]).result(), "a");
    }
}

#[test]
fn a_negative_argument_needs_two_dashes() {
    let folder = Folder::with(&[("same.hvm", "main x = x")]);
    for number in ["-5", "-1.5", "-12"] {
        folder.netc(&["run", "same.hvm", "-1", number]).says(2, &[&format!("'-- {number}'")]);
        assert_eq!(folder.netc(&["run", "same.hvm", "-1", "--", number]).result(), number);
    }
}

#[test]
fn an_exit_status_ends_the_run_after_its_output() {
    let finished = run(&[], r#"main = do { (IO.write "a"); (IO.print_error "b"); (IO.exit 7); (IO.print "c") }"#);
    assert_eq!((finished.status, &*finished.stdout, &*finished.stderr), (Some(7), "a", "b\n"));
    run(&[], "main = (IO.exit 256)").says(1, &["0 to 255", ":1:8"]);
    run(&[], "main = (IO.print 3)").says(1, &["needs a string", "the number 3", ":1:8"]);
    run(&[], "main = do { (IO.print \"a\"); 3 }").says(1, &["an action was expected"]);
}

#[test]
fn a_long_loop_of_actions_takes_little_memory() {
    let program = "
        Count 0 total = (IO.print (String.show total))
        Count 1+n total = do { one <- (IO.pure 1); (IO.write \"\"); (Count n (+ total one)) }
        main = (Count 200000 0)";
    assert_eq!(run(&["--mem", "2M"], program).result(), "200000");
}

#[test]
fn a_long_text_takes_little_more_memory_than_its_bytes() {
    let program = "main = do {
        text <- (IO.read_file \"long\");
        (IO.print (String.show ((List.length (String.words text)), (String.length text))))
    }";
    let folder = Folder::with(&[("count.hvm", program), ("long", &"λ stitch in time\n".repeat(150_000))]);
    assert_eq!(folder.netc(&["run", "--check-leaks", "--mem", "24M", "count.hvm"]).result(), "(600000, 2550000)");
}

#[test]
fn the_library_streams_a_long_text() {
    let folder = Folder::with(&[("long", &format!(" {}{}", "stitch".repeat(100_000), " ".repeat(600_000)))]);
    for (term, result) in [
        ("(String.length (String.trim text))", "600000"),
        ("(String.ends_with \"  \" text)", "1"),
        ("(String.index_of? \"hct\" (String.reverse text))", "600000"),
        ("(String.length (String.replace \"h \" \"\" text))", "1199999"),
        ("(String.length (String.show text))", "1200003"),
        ("(List.map String.length (String.words text))", "[600000]"),
        ("(List.map String.length (String.lines text))", "[1200001]"),
        ("(List.map String.length (String.split \"h \" text))", "[600000, 599999]"),
    ] {
        let program = format!("main = do {{ text <- (IO.read_file \"long\"); (IO.print (String.show {term})) }}");
        std::fs::write(folder.path("use.hvm"), program).unwrap();
        assert_eq!(folder.netc(&["run", "--check-leaks", "--mem", "12M", "use.hvm"]).result(), result, "{term}");
    }
}
