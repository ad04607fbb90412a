//! The lines that `--trace-matches` prints. Without it, nothing here adds to a goal.

use super::planner::Planner;
use super::state::{End, MatchingState};
use crate::compiler::search::code::Code;
use crate::compiler::search::goal::{Each, GoalId, Note, Sequence, Step};
use crate::compiler::search::library;
use crate::compiler::syntax::Name;
use crate::diagnostics::Span;

impl Note {
    fn write(&mut self, text: &str) {
        self.end += text;
    }

    fn show(&mut self, value: Code) {
        self.values.push((std::mem::take(&mut self.end), value));
    }

    /// Printing a stream would evaluate it.
    fn show_if(&mut self, is_printable: bool, variable: Name) {
        if is_printable { self.show(Code::Variable(variable)) } else { self.write("...") }
    }
}

impl Planner<'_, '_> {
    pub(super) fn noted(&mut self, note: Option<Note>, goal: GoalId) -> GoalId {
        note.map_or(goal, |note| self.goals.step(Step::Note(note), goal))
    }

    /// Precedes a goal by the number of successors that it stands for.
    pub(super) fn counted(&mut self, count: &str, goal: GoalId) -> GoalId {
        self.noted(self.rewriter.traced.map(|_| Note::successors(count)), goal)
    }

    pub(super) fn noted_result(&mut self, goal: GoalId) -> GoalId {
        self.noted(self.rewriter.traced.map(|_| Note { end: "  result".to_owned(), ..Note::successors("") }), goal)
    }

    pub(super) fn count_positions(&self, each: &Each) -> Option<Note> {
        self.rewriter.traced?;
        let mut note = Note::successors("");
        match each.sequence {
            Sequence::Stream => note.write("on demand"),
            Sequence::List => {
                note.show(Code::library(
                    library::LENGTH,
                    [each.source.clone(), Code::Number(each.includes_end.into())],
                ));
            }
        }
        Some(note)
    }

    pub(super) fn describe(&self, state: &MatchingState) -> Option<Note> {
        let source = self.rewriter.traced?;
        // Such a state is the one that the code after it starts with.
        if state.stack.is_empty() && matches!(state.end, End::Join { .. } | End::Return(_)) {
            return None;
        }
        let mut note = Note { is_state: true, values: Vec::new(), end: "\n  stack       ".to_owned() };
        let items = state.items();
        for (index, &item) in items.iter().enumerate() {
            let matcher = &self.rewriter.matchers[item.matcher];
            note.write(if index > 0 { "\n              " } else { "" });
            note.write(&format!("{}  against  ", item.cause().spelling(self.rewriter.program, source)));
            note.show_if(!matcher.has_stream, item.target);
            note.write(&format!("  as  {}", matcher.spelling));
        }
        note.write(if items.is_empty() { "empty\n  bindings    " } else { "\n  bindings    " });
        let mut bindings: Vec<_> = state.bindings.iter().filter(|(_, binding)| binding.span != Span::NOWHERE).collect();
        bindings.sort_by_key(|(key, binding)| (key.0, binding.span));
        for (index, (key, binding)) in bindings.iter().enumerate() {
            note.write(&format!("{}{} = ", if index > 0 { ", " } else { "" }, &self.rewriter.program[key.1]));
            note.show_if(binding.is_printable, binding.variable);
        }
        note.write(if bindings.is_empty() { "none" } else { "" });
        Some(note)
    }
}
