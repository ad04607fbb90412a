//! Every program under `tests/programs/` and `nets/` is a test. Its comments say what must happen:
//!
//! ```text
//! // expect: TEXT      a line of standard output; repeat it for more lines
//! // error: WORDS      the run fails, and standard error holds WORDS in any letter case
//! // warns: WORDS      standard error holds WORDS
//! // exit: N           the exit status, if not 0 or 1
//! // flags: FLAGS      more flags for `netc run`
//! // input: TEXT       a line of standard input
//! // arguments: WORDS  follow the file's name; paths are relative to its folder
//! // compile: FLAGS    more flags for compiling
//! // engines: NAMES    the engines to use, if not all
//! ```
//!
//! A program runs on each engine from source on 2 threads and from its net on 1 and 16, and must leak no node.
//! If its result cannot depend on the order of evaluation, it runs with `-L` too.
//! A warning that the run was not exact is a failure, unless `warns` names `--exact`. Folders named `parts`
//! hold files to import, and no tests.

use std::path::{Path, PathBuf};

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};

use crate::support::{Finished, Folder, command, files_under, finish, in_repository, netc};

struct Case {
    path: PathBuf,
    source: String,
}

impl Case {
    fn said(&self, key: &str) -> Vec<&str> {
        let prefix = format!("// {key}:");
        let values = self.source.lines().filter_map(|line| line.strip_prefix(&prefix));
        values.map(|value| value.strip_prefix(' ').unwrap_or(value)).collect()
    }

    fn lines(&self, key: &str) -> String {
        self.said(key).iter().flat_map(|line| [line, "\n"]).collect()
    }

    fn words(&self, key: &str) -> Vec<&str> {
        self.said(key).into_iter().flat_map(str::split_whitespace).collect()
    }

    fn check(&self) -> Result<(), String> {
        if self.said("expect").is_empty() && self.said("error").is_empty() {
            return Err("it states no expectation".to_owned());
        }
        let folder = Folder::with(&[]);
        let source = self.path.to_str().unwrap();
        let net = folder.path("out.net");
        let net = net.to_str().unwrap();
        let compile_flags = self.words("compile");
        let compiled = netc(&[&["compile", source, "-o", net], &compile_flags[..]].concat(), "");
        if compiled.status != Some(0) {
            return self.judge(&compiled, true);
        }
        let engines = Some(self.words("engines")).filter(|engines| !engines.is_empty());
        // Without pre-reduction the engines get the work that the compiler would have done for them.
        let from_source = [&[source, "-O", "no-pre-reduce"], &compile_flags[..]].concat();
        for engine in engines.unwrap_or_else(|| vec!["auto", "native", "general"]) {
            let setups = [("2", &from_source[..]), ("1", &[net]), ("16", &[net])];
            for &(threads, input) in if engine == "auto" { &setups[..1] } else { &setups } {
                let settings = ["run", "--check-leaks", "--engine", engine, "--threads", threads];
                let arguments = [&settings, input, &self.words("flags"), &self.words("arguments")].concat();
                let mut command = command(&arguments);
                command.current_dir(self.path.parent().unwrap());
                self.judge(&finish(&mut command, self.lines("input").as_bytes()), input[0] == source)
                    .map_err(|fault| format!("netc {}: {fault}", arguments.join(" ")))?;
            }
        }
        if self.is_blind_to_order() { self.check_lazily() } else { Ok(()) }
    }

    /// Output, faults and scopeless variables show the order of evaluation.
    fn is_blind_to_order(&self) -> bool {
        let is_plain = ["error", "warns", "flags", "compile"].iter().all(|key| self.said(key).is_empty());
        is_plain && !["HVM.log", "HVM.print", "$"].iter().any(|word| self.source.contains(word))
    }

    fn check_lazily(&self) -> Result<(), String> {
        for (engine, threads) in [("native", "2"), ("general", "1")] {
            if self.said("engines").is_empty() || self.words("engines").contains(&engine) {
                let settings = ["run", "-L", "--check-leaks", "--engine", engine, "--threads", threads];
                let mut command =
                    command(&[&settings[..], &[self.path.to_str().unwrap()], &self.words("arguments")].concat());
                command.current_dir(self.path.parent().unwrap());
                self.judge(&finish(&mut command, self.lines("input").as_bytes()), true)
                    .map_err(|fault| format!("-L --engine {engine}: {fault}"))?;
            }
        }
        Ok(())
    }

    fn judge(&self, finished: &Finished, is_from_source: bool) -> Result<(), String> {
        let errors = self.said("error");
        let warnings = self.said("warns");
        let status = self.said("exit").first().map_or(i32::from(!errors.is_empty()), |status| status.parse().unwrap());
        if finished.status != Some(status) {
            return Err(format!("exit status {:?}, not {status}\n{}", finished.status, finished.stderr));
        }
        // Neither the file's name nor an excerpt of these comments may supply the words.
        let lines = finished.stderr.lines().filter(|line| !line.contains("// error:") && !line.contains("// warns:"));
        let message = lines.collect::<String>().replace(self.path.to_str().unwrap(), "").to_lowercase();
        let phrases = errors.iter().chain(warnings.iter().filter(|_| is_from_source));
        if let Some(missing) = phrases.into_iter().find(|phrase| !message.contains(&phrase.to_lowercase())) {
            return Err(format!("the message lacks {missing:?}\n{}", finished.stderr));
        }
        if !warnings.contains(&"--exact") && message.contains("--exact") {
            return Err(format!("a needless warning\n{}", finished.stderr));
        }
        let expected = self.lines("expect");
        if finished.stdout == expected {
            Ok(())
        } else {
            Err(format!("printed {:?}, not {expected:?}", finished.stdout))
        }
    }
}

fn check_all(paths: &[PathBuf]) {
    assert!(!paths.is_empty());
    let check = |path: &PathBuf| {
        let case = Case { path: path.clone(), source: std::fs::read_to_string(path).unwrap() };
        case.check().err().map(|fault| format!("{}: {fault}", path.display()))
    };
    let is_case = |path: &&PathBuf| !path.parent().unwrap().ends_with("parts");
    let faults: Vec<String> = paths.par_iter().filter(is_case).filter_map(check).collect();
    assert!(faults.is_empty(), "{} of {} programs fail:\n\n{}", faults.len(), paths.len(), faults.join("\n\n"));
}

/// The areas that have a test to themselves, so that they can be run alone.
const AREAS: [&str; 8] = ["everyday", "lazy", "rules", "functions", "readback", "premises", "values", "search"];

fn area(name: &str) -> PathBuf {
    in_repository("tests/programs").join(name)
}

fn check_folder(folder: &Path) {
    check_all(&files_under(folder, "hvm"));
}

#[test]
fn everyday() {
    check_folder(&area("everyday"));
}

#[test]
fn lazy() {
    check_folder(&area("lazy"));
}

#[test]
fn rules() {
    check_folder(&area("rules"));
}

#[test]
fn functions() {
    check_folder(&area("functions"));
}

#[test]
fn readback() {
    check_folder(&area("readback"));
}

#[test]
fn premises() {
    check_folder(&area("premises"));
}

#[test]
fn values() {
    check_folder(&area("values"));
}

#[test]
fn search() {
    check_folder(&area("search"));
}

#[test]
fn examples_and_all_others() {
    let mut paths = files_under(&in_repository("tests/programs"), "hvm");
    paths.retain(|path| !AREAS.iter().any(|name| path.starts_with(area(name))));
    paths.extend(files_under(&in_repository("nets"), "hvm"));
    check_all(&paths);
}
