//! Files as people save them, and files that cannot be read or written.

use std::fs;

use crate::support::{Finished, Folder, command, finish, netc};

const SOURCE: &str = "// café\nTwice = λf λx (f (f x))\nmain =\n  ((Twice λn (+ n 1) 0), \"é\")\n";
const RESULT: &str = "(2, \"é\")";

fn run_bytes(bytes: &[u8]) -> Finished {
    finish(&mut command(&["run", "-"]), bytes)
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let (first_line, rest) = text.split_once('\n').unwrap();
    vec![
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE without a mark", utf16(text, u16::to_le_bytes)),
        ("tabs", text.replace(" = ", "\t=\t").into()),
        ("no final newline", text.trim_end().into()),
        ("a code page in a comment", [first_line.as_bytes(), b"\n// caf\xe9\n", rest.as_bytes()].concat()),
    ]
}

#[test]
fn source_and_nets_give_the_same_result_however_they_were_saved() {
    let net = netc(&["compile", "-"], SOURCE).stdout;
    for text in [SOURCE, &net] {
        for (name, bytes) in variants(text) {
            let finished = run_bytes(&bytes);
            assert_eq!((finished.stdout.trim_end(), &*finished.stderr), (RESULT, ""), "{name}:\n{text}");
        }
    }
}

#[test]
fn a_damaged_or_foreign_source_gets_its_cause_named() {
    let cases = [
        ("main = “hi”", "quote"),
        ("main =\u{a0}1", "no-break space"),
        ("main = Î»x x", "encoding"),
        ("def main():\n  return 1\n", "Bend"),
    ];
    for (source, cause) in cases {
        netc(&["run", "-"], source).says(1, &[cause, "<stdin>:1:"]);
    }
}

#[test]
fn a_truncated_net_is_never_run() {
    let net = netc(&["compile", "-"], "Id x = x\nmain = (HVM.log 1 (Id [12]))").stdout;
    for length in (0..net.trim_end().len()).step_by(7) {
        let finished = run_bytes(&net.as_bytes()[..length]);
        assert_eq!((finished.status, &*finished.stdout), (Some(1), ""), "{}", &net[..length]);
    }
}

#[test]
fn an_empty_net_gets_its_cause_named() {
    for contents in ["", "\n\n", "// nothing yet\n"] {
        Folder::with(&[("out.net", contents)]).netc(&["run"]).says(1, &["out.net", "this file is empty"]);
    }
}

#[test]
fn a_no_break_space_in_any_directive_is_named_at_its_place() {
    let net = netc(&["compile", "-"], "main = [1]").stdout;
    for (number, line) in (1..).zip(net.lines()).filter(|(_, line)| line.starts_with("//!")) {
        for (offset, _) in line.match_indices(' ').take(2) {
            let damaged = net.replacen(line, &format!("{}\u{a0}{}", &line[..offset], &line[offset + 1..]), 1);
            let place = format!("<stdin>:{number}:{}", offset + 1);
            run_bytes(damaged.as_bytes()).says(1, &["no-break space", &place]);
        }
    }
}

#[track_caller]
fn assert_one_line(finished: &Finished, phrase: &str) {
    assert_eq!(finished.says(2, &[phrase]).stderr.lines().count(), 1, "{}", finished.stderr);
}

#[test]
fn a_file_that_cannot_be_used_gets_one_line() {
    let folder = Folder::with(&[("a.hvm", "main = 1")]);
    assert_one_line(&folder.netc(&["run", "absent.hvm"]), "absent.hvm");
    assert_one_line(&folder.netc(&["run", "."]), "cannot read .");
    assert_one_line(&folder.netc(&["compile", "a.hvm", "-o", "."]), "cannot write .");
    assert_one_line(&folder.netc(&["compile", "a.hvm", "-o", "absent/a.net"]), "absent/a.net");
}

#[test]
fn a_failed_compile_leaves_the_output_whole() {
    let folder = Folder::with(&[("a.hvm", "main = missing"), ("a.net", "precious")]);
    folder.netc(&["compile", "a.hvm", "-o", "a.net"]).says(1, &["missing"]);
    assert_eq!(folder.read("a.net"), "precious");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[cfg(target_os = "linux")]
mod on_linux {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;
    use std::process::Stdio;

    use super::assert_one_line;
    use crate::support::{Folder, command};

    #[test]
    fn the_input_is_never_overwritten() {
        let folder = Folder::with(&[("a.hvm", "main = 1")]);
        folder.shell("ln -s a.hvm soft; ln a.hvm hard").says(0, &[]);
        for input_and_output in ["a.hvm -o a.hvm", "a.hvm -o ./a.hvm", "a.hvm -o soft", "a.hvm -o hard", "- -o a.hvm"] {
            assert_one_line(&folder.shell(&format!("netc compile {input_and_output} < a.hvm")), "overwrite");
        }
        assert_eq!(folder.read("a.hvm"), "main = 1");
    }

    #[test]
    fn an_output_keeps_its_link_and_its_permissions() {
        let folder = Folder::with(&[("a.hvm", "main = 1"), ("old.net", "")]);
        let script = "umask 022; chmod 640 old.net; ln -s old.net link.net; \
                      netc compile a.hvm -o link.net && netc compile a.hvm -o new.net";
        folder.shell(script).says(0, &[]);
        let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
        assert_eq!((mode("old.net"), mode("new.net")), (0o640, 0o644));
        assert!(folder.path("link.net").is_symlink());
        assert_eq!(folder.read("old.net"), folder.read("new.net"));
    }

    #[test]
    fn a_full_disk_gets_one_line() {
        let folder = Folder::with(&[("a.hvm", "main = (HVM.log 1 2)"), ("b.hvm", "main = 1")]);
        for script in ["netc run a.hvm > /dev/full", "netc run b.hvm > /dev/full", "netc compile b.hvm > /dev/full"] {
            assert_one_line(&folder.shell(script), "No space left");
        }
    }

    #[test]
    fn a_write_that_fails_half_way_leaves_the_output_whole() {
        let source = format!("main = \"{}\"", "long ".repeat(200));
        let folder = Folder::with(&[("a.hvm", &source), ("a.net", "precious")]);
        assert_one_line(&folder.shell("trap '' XFSZ; ulimit -f 1; netc compile a.hvm -o a.net"), "cannot write a.net");
        assert_eq!(folder.read("a.net"), "precious");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
    }

    #[test]
    fn a_closed_pipe_stops_a_program_that_prints_for_ever() {
        let folder = Folder::with(&[("a.hvm", "Count n = (HVM.log n (Count (+ n 1)))\nmain = (Count 0)")]);
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut netc = command(&["run", "-A", "all"]);
        netc.arg(folder.path("a.hvm")).stdout(writer).stderr(Stdio::piped());
        assert_one_line(&netc.output().unwrap().into(), "Broken pipe");
    }
}
