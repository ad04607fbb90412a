//! Finds the name that a misspelling stands for.

/// Longer names are not typed by hand, and comparing them is slow.
const LONGEST_NAME: usize = 100;

/// The candidate nearest to `name`, if any is near enough. Ties go to one with the same first letter, and
/// then to the first in alphabetical order.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_NAME {
        return None;
    }
    let tolerance = (name.len() + 1) / 3;
    let distance = |candidate: &str| {
        let is_qualified = candidate.rsplit_once('.').is_some_and(|(_, last)| last.eq_ignore_ascii_case(name));
        if candidate.eq_ignore_ascii_case(name) {
            Some(0)
        } else if is_qualified {
            Some(2)
        } else if candidate.len().abs_diff(name.len()) <= tolerance {
            Some(strsim::osa_distance(name, candidate)).filter(|&distance| distance <= tolerance)
        } else {
            None
        }
    };
    let candidates = candidates.into_iter().filter(|candidate| *candidate != name && !candidate.contains('$'));
    let rank = |candidate: &'a str| Some((distance(candidate)?, candidate.get(..1) != name.get(..1), candidate));
    candidates.filter_map(rank).min().map(|(.., candidate)| candidate)
}
