//! What the ways of installing netc depend on.

use crate::support::{files_under, in_repository};

/// `cargo install --git` searches every folder that is not hidden, and refuses to choose among packages.
#[test]
fn no_second_package_is_in_sight() {
    let folders = std::fs::read_dir(in_repository("")).unwrap().map(|entry| entry.unwrap());
    let searched = folders.filter(|entry| {
        let name = entry.file_name().into_string().unwrap();
        entry.path().is_dir() && !name.starts_with('.') && name != "target"
    });
    let mut manifests: Vec<_> = searched.flat_map(|entry| files_under(&entry.path(), "toml")).collect();
    manifests.retain(|path| path.ends_with("Cargo.toml"));
    assert!(manifests.is_empty(), "{manifests:?}");
}
