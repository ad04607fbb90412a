//! Keeps rare paths out of the way of the usual one.

use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function};
use hashbrown::HashSet;

/// Marks each block as cold that can be reached only through a cold one.
pub(super) fn spread_coldness(function: &mut Function) {
    let graph = ControlFlowGraph::with_function(function);
    let mut pending: Vec<Block> = function.layout.entry_block().into_iter().collect();
    let mut warm: HashSet<Block> = pending.iter().copied().collect();
    while let Some(block) = pending.pop() {
        pending.extend(graph.succ_iter(block).filter(|&next| !function.layout.is_cold(next) && warm.insert(next)));
    }
    let cold: Vec<Block> = function.layout.blocks().filter(|block| !warm.contains(block)).collect();
    cold.into_iter().for_each(|block| function.layout.set_cold(block));
}
