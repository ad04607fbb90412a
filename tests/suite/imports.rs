//! `import`, and the messages that show an imported file.

use crate::support::Folder;

#[test]
fn paths_are_relative_to_the_importer_and_each_file_loads_once() {
    let folder = Folder::with(&[("main.hvm", "import \"lib/even.hvm\"\nimport \"lib/odd.hvm\"\nmain = (Even 7)")]);
    std::fs::create_dir(folder.path("lib")).unwrap();
    let even = "import \"odd.hvm\"\nEven 0 = 1\nEven 1+n = (Odd n)\nUnused = 1\nmain = 5";
    let odd = "import \"../lib/even.hvm\"\nimport \"../main.hvm\"\nOdd 0 = 0\nOdd 1+n = (Even n)";
    std::fs::write(folder.path("lib/even.hvm"), even).unwrap();
    std::fs::write(folder.path("lib/odd.hvm"), odd).unwrap();
    assert_eq!(folder.netc(&["run", "-D", "all", "main.hvm"]).result(), "0");
}

#[test]
fn a_clash_shows_both_places() {
    for (ours, theirs) in [("One = 1", "One = 2"), ("data A = One", "One = 2"), ("data A = One", "data A = Two")] {
        let main = format!("import \"other.hvm\"\n{ours}\nmain = One");
        let folder = Folder::with(&[("main.hvm", &main), ("other.hvm", &format!("\n\n{theirs}"))]);
        folder.netc(&["check", "main.hvm"]).says(1, &["main.hvm:2:", "other.hvm:3:", ours, theirs]);
    }
}

#[test]
fn messages_show_the_imported_file() {
    let main = "import \"other.hvm\"\nmain = (Bad [])";
    let check = |other| Folder::with(&[("main.hvm", main), ("other.hvm", other)]);
    check("\nBad x = (x").netc(&["check", "main.hvm"]).says(1, &["other.hvm:2:", "Bad x = (x"]);
    check("\nBad x = y").netc(&["check", "main.hvm"]).says(1, &["other.hvm:2:9", "Bad x = y"]);
    let folder = check("\nBad x = (+ x 1)");
    folder.netc(&["run", "main.hvm"]).says(1, &["other.hvm:2:9", "(+ x 1)", "main.hvm:2:8"]);
    folder.netc(&["compile", "main.hvm", "-o", "out.net"]).says(0, &[]);
    folder.netc(&["run"]).says(1, &["line 2, column 9 of other.hvm"]);
}

#[test]
fn compiling_never_overwrites_an_imported_file() {
    let folder = Folder::with(&[("main.hvm", "import \"other.hvm\"\nmain = One"), ("other.hvm", "One = 1")]);
    folder.netc(&["compile", "main.hvm", "-o", "other.hvm"]).says(2, &["other.hvm"]);
    assert_eq!(folder.read("other.hvm"), "One = 1");
}
