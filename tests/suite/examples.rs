//! Each example in `nets/` has its compiled net beside it. `NETC_UPDATE=1 cargo test examples` writes them anew.

use crate::support::{command, files_under, finish, in_repository};

#[test]
fn compiled_nets_are_current() {
    let folder = in_repository("nets");
    let sources = files_under(&folder, "hvm");
    assert!(!sources.is_empty());
    let mut stale = Vec::new();
    for source in &sources {
        let name = source.strip_prefix(&folder).unwrap().to_str().unwrap();
        let compiled = finish(command(&["compile", name]).current_dir(&folder), b"");
        compiled.says(0, &[]);
        let path = source.with_extension("net");
        if std::env::var_os("NETC_UPDATE").is_some() {
            std::fs::write(path, &compiled.stdout).unwrap();
        } else if std::fs::read_to_string(&path).ok().as_ref() != Some(&compiled.stdout) {
            stale.push(path);
        }
    }
    assert!(stale.is_empty(), "run `NETC_UPDATE=1 cargo test examples` to update {stale:#?}");
    for net in files_under(&folder, "net") {
        assert!(sources.contains(&net.with_extension("hvm")), "{} has no source", net.display());
    }
}
