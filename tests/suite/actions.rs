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
    for (path, reason) in [("absent", "o such file"), ("folder", "directory"), ("damaged", "line 2 is not valid")] {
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
    folder.shell("trap '' XFSZ; ulimit -f 8; netc run copy.hvm long old.txt").says(1, &["old.txt", "copy.hvm:4:3"]);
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
