//! Names the cause when a term was meant to go on: `Twice x`, `x + 1` and `let x = 1 in x`.
//!
//! Layout means nothing, so the parser ends the term early and reads the rest of the line as whatever may follow it.
//! That fails further on, or even succeeds:
//!
//! ```text
//! Outer x = Twice x        Outer x = Twice
//! main = (Outer 1)         x main = (Outer 1)
//! ```

use std::ops::Range;

use super::token::{BAR, Gap, STAR, Token, TokenKind};
use super::{Program, mistakes};
use crate::diagnostics::{Diagnostic, Source, Span, Warning};

/// Bounds the work on a huge line, and the number of messages.
const MOST_TOKENS: usize = 200;
const MOST_HEADS: usize = 200;
const MOST_SUSPECTS: usize = 20;

/// Where the parser may have ended a term too early, by positions among the tokens.
#[derive(Default)]
pub(super) struct Suspects {
    /// Terms outside parentheses that have more after them on their line.
    pub(super) terms: Vec<Suspect>,
    /// Each `in` that was read as the body of a `let`, and has a term after it.
    pub(super) ins: Vec<usize>,
}

pub(super) struct Suspect {
    pub(super) tokens: Range<usize>,
    /// The value of a `let` may rightly have the body after it.
    pub(super) is_bound: bool,
}

/// A rule whose patterns take in the start of a later line, by the positions of the two.
#[derive(Clone, Copy)]
struct Swallowed {
    rule: usize,
    line: usize,
}

pub(super) struct Reading<'a> {
    pub(super) source: &'a Source,
    pub(super) tokens: &'a [Token],
    pub(super) program: &'a Program,
    pub(super) suspects: &'a Suspects,
}

impl Reading<'_> {
    /// The warnings for a text that parsed.
    pub(super) fn warnings(&self) -> Vec<Diagnostic> {
        self.stray_ins().unwrap_or_else(|| self.swallowed_lines().map(|it| self.describe(it)).collect())
    }

    /// The errors for a text that did not, with each replaced by its cause where that is known.
    pub(super) fn errors(&self, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let causes = self.stray_ins().unwrap_or_else(|| self.causes(errors));
        let mut errors: Vec<_> = causes.into_iter().map(Diagnostic::into_error).collect();
        errors.sort_by_key(Diagnostic::span);
        errors.dedup_by_key(|error| error.span());
        errors
    }

    fn causes(&self, errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let swallowed: Vec<_> = self.swallowed_lines().collect();
        let mut causes: Vec<_> = swallowed.iter().map(|&it| self.describe(it)).collect();
        for error in errors {
            let fault = error.span().map_or(0, |span| self.position(span));
            if swallowed.iter().all(|it| it.line != self.item_before(fault + 1)) {
                causes.push(self.blame(fault).unwrap_or(error));
            }
        }
        causes
    }

    /// A program that has a variable called `in` binds it before it uses it.
    fn stray_ins(&self) -> Option<Vec<Diagnostic>> {
        let &first = self.suspects.ins.first()?;
        if self.tokens[..first].iter().any(|token| token.kind == self.tokens[first].kind) {
            return None;
        }
        let warn = |&position: &usize| {
            warning("a `let` has no `in`")
                .label(self.tokens[position].span, "this is read as a variable")
                .note("write `let x = value; body`")
        };
        Some(self.suspects.ins.iter().take(MOST_SUSPECTS).map(warn).collect())
    }

    fn swallowed_lines(&self) -> impl Iterator<Item = Swallowed> {
        let heads = self.program.rules.iter().map(|rule| rule.arm.span);
        let found = heads.filter(|&head| self.source.slice(head).contains('\n')).take(MOST_HEADS).filter_map(|head| {
            let rule = self.position(head);
            if self.tokens[rule].kind == TokenKind::Mark('(') {
                return None;
            }
            let starts_item = |at: usize| match self.tokens[rule].gap {
                Gap::None | Gap::Space => self.tokens[at].gap >= Gap::Indent,
                Gap::Indent => self.tokens[at].gap == Gap::Margin,
                // A long head may be wrapped.
                Gap::Margin => self.tokens[at].gap == Gap::Margin && self.is_unlike_pattern(at),
            };
            let mut rest = (rule + 1..self.tokens.len()).take_while(|&at| self.tokens[at].span.start < head.end);
            Some(Swallowed { rule, line: rest.find(|&at| starts_item(at))? })
        });
        found.take(MOST_SUSPECTS)
    }

    fn is_unlike_pattern(&self, position: usize) -> bool {
        let word = self.word(position);
        let mut constructors = self.program.types.iter().flat_map(|declaration| &declaration.constructors);
        let is_capitalised = word.starts_with(char::is_uppercase) && !word.contains('.');
        matches!(word, "main" | "data")
            || (is_capitalised && !constructors.any(|it| self.program[it.name.name] == *word))
    }

    fn describe(&self, Swallowed { rule, line }: Swallowed) -> Diagnostic {
        let start = self.tokens[rule].span;
        let cause = if self.tokens[rule].gap == Gap::Margin {
            warning("this line starts a rule, but has no `=`").at(start)
        } else {
            self.blame(line).unwrap_or_else(|| {
                warning("the term before this has ended, so this starts a new rule")
                    .at(start)
                    .note("a call is written in parentheses: `(Function argument)`")
            })
        };
        let name = self.source.quote(start);
        cause.label(self.tokens[line].span, format!("so this is read as a pattern of a rule `{name}`"))
    }

    /// The last token before `end` that is in the first column.
    fn item_before(&self, end: usize) -> usize {
        self.tokens[..end].iter().rposition(|token| token.gap == Gap::Margin).unwrap_or(0)
    }

    fn position(&self, span: Span) -> usize {
        self.tokens.partition_point(|token| token.span.start < span.start).min(self.tokens.len() - 1)
    }

    /// The cause of a fault at that position. It lies in the same item, or in the one before if the fault is in a head.
    fn blame(&self, fault: usize) -> Option<Diagnostic> {
        let item = self.item_before(fault + 1);
        let is_in_head = self.tokens[item..fault].iter().all(|token| token.kind != TokenKind::Mark('='));
        let start = if is_in_head { self.item_before(item) } else { item };
        let terms = &self.suspects.terms;
        let near = terms[terms.partition_point(|suspect| suspect.tokens.end < start)..].iter();
        near.take_while(|suspect| suspect.tokens.end <= fault).take(MOST_SUSPECTS).find_map(|it| self.explain(it))
    }

    fn explain(&self, suspect: &Suspect) -> Option<Diagnostic> {
        let parts = self.rest_of_line(suspect)?;
        let first = suspect.tokens.start;
        let start = self.tokens[first].span;
        let last = parts.last()?.clone();
        let whole = start.to(self.tokens[last.end - 1].span);
        let kind = |part: &Range<usize>| self.tokens[part.start].kind;
        let is_infix = |part: &&Range<usize>| {
            matches!(kind(part), TokenKind::Operator(_)) && !(**part == last && matches!(kind(part), STAR | BAR))
        };
        if self.word(first) == "if" && parts.iter().any(|part| matches!(self.word(part.start), "then" | "else")) {
            return Some(warning("there is no `if`").at(start).note("write `match condition { 0: no; _: yes }`"));
        }
        if let Some(operator) = parts.iter().find(is_infix) {
            let is_simple = parts.len() == 2 && *operator == parts[0];
            let operands = is_simple.then(|| [self.span(&suspect.tokens), self.span(&last)]);
            let error = mistakes::infix(self.source, self.tokens[operator.start].span, operands);
            return Some(error.into_warning(Warning::MissingParentheses));
        }
        let may_be_function = matches!(self.tokens[first].kind, TokenKind::Name(_) | TokenKind::Mark('('));
        if !may_be_function || kind(&parts[0]) == TokenKind::Mark('{') {
            return None;
        }
        let function = self.source.quote(self.span(&suspect.tokens));
        let opener = self.tokens[last.start];
        let arguments = if parts.len() == 1 && opener.kind == TokenKind::Mark('(') && opener.gap == Gap::None {
            self.without_commas(&last)
        } else {
            self.source.quote(self.span(&(suspect.tokens.end..last.end))).to_owned()
        };
        Some(warning("a call needs parentheses around it").label(whole, format!("write `({function} {arguments})`")))
    }

    /// What follows a suspect, as tokens and bracketed groups, unless that is the head of a rule or of an arm.
    fn rest_of_line(&self, suspect: &Suspect) -> Option<Vec<Range<usize>>> {
        let mut parts = Vec::new();
        let mut start = suspect.tokens.end;
        loop {
            let token = self.tokens[start];
            let is_quote = || token.gap != Gap::None && self.tokens[start + 1].gap == Gap::None;
            let ends_term = match token.kind {
                TokenKind::Mark('=') => return None,
                _ if token.gap >= Gap::Indent => true,
                TokenKind::Mark(';' | ',' | '}') | TokenKind::Arrow => true,
                TokenKind::Mark(':') if !is_quote() => return None,
                TokenKind::Mark(')' | ']') => return None,
                _ => self.word(start) == "where",
            };
            if ends_term {
                let has_body_left = token.kind == TokenKind::Mark(';') || token.gap == Gap::Indent;
                return (has_body_left || !suspect.is_bound).then_some(parts);
            }
            let end = self.end_of_group(start).filter(|end| end - suspect.tokens.end <= MOST_TOKENS)?;
            parts.push(start..end);
            start = end;
        }
    }

    /// Just past the token, or past the bracket that closes it.
    fn end_of_group(&self, start: usize) -> Option<usize> {
        let mut depth = 0usize;
        for (position, token) in self.tokens.iter().enumerate().skip(start).take(MOST_TOKENS) {
            match token.kind {
                TokenKind::Mark('(' | '[' | '{') => depth += 1,
                TokenKind::Mark(')' | ']' | '}') => depth = depth.checked_sub(1)?,
                TokenKind::End => break,
                _ => {}
            }
            if depth == 0 {
                return Some(position + 1);
            }
        }
        None
    }

    /// `1 2`, for `(1, 2)`.
    fn without_commas(&self, group: &Range<usize>) -> String {
        let mut text = String::new();
        let mut start = group.start + 1;
        while let Some(end) = self.end_of_group(start).filter(|&end| end < group.end) {
            if self.tokens[start].kind != TokenKind::Mark(',') {
                let is_apart =
                    self.tokens[start].gap != Gap::None || self.tokens[start - 1].kind == TokenKind::Mark(',');
                text += if is_apart && !text.is_empty() { " " } else { "" };
                text += self.source.quote(self.span(&(start..end)));
            }
            start = end;
        }
        text
    }

    fn span(&self, tokens: &Range<usize>) -> Span {
        self.tokens[tokens.start].span.to(self.tokens[tokens.end - 1].span)
    }

    fn word(&self, position: usize) -> &str {
        if let TokenKind::Name(name) = self.tokens[position].kind { &self.program[name] } else { "" }
    }
}

fn warning(message: &str) -> Diagnostic {
    Diagnostic::warning(Warning::MissingParentheses, message)
}
