//! Interned names.

use std::sync::Arc;

use hashbrown::HashMap;

/// An index into [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Name(u32);

#[derive(Debug, Default)]
pub(crate) struct Names {
    spellings: Vec<Arc<str>>,
    by_spelling: HashMap<Arc<str>, Name>,
}

impl Names {
    pub(crate) fn intern(&mut self, spelling: &str) -> Name {
        self.get(spelling).unwrap_or_else(|| {
            let name = Name(self.spellings.len() as u32);
            let spelling = Arc::<str>::from(spelling);
            self.spellings.push(spelling.clone());
            self.by_spelling.insert(spelling, name);
            name
        })
    }

    pub(crate) fn get(&self, spelling: &str) -> Option<Name> {
        self.by_spelling.get(spelling).copied()
    }

    /// Names are numbered as they first appear.
    pub(crate) fn spelling(&self, index: usize) -> Option<&str> {
        self.spellings.get(index).map(|spelling| &**spelling)
    }

    /// A name that no other equals, and that no source can spell.
    pub(crate) fn fresh(&mut self, hint: &str) -> Name {
        self.intern(&format!("{hint}${}", self.spellings.len()))
    }

    /// The name that means the prelude's definition or constructor `spelling`, whatever the program defines.
    pub(crate) fn prelude(&mut self, spelling: &str) -> Name {
        self.intern(&format!("${spelling}"))
    }
}

impl std::ops::Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        &self.spellings[name.0 as usize]
    }
}
