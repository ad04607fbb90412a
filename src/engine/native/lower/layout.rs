//! Keeps rare paths out of the way of the usual one.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, BlockArg, BlockCall, Function, InstBuilder, InstructionData};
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
    for block in cold {
        function.layout.set_cold(block);
        cool_ways_back(function, block, &warm);
    }
}

/// Gives each side of a cold branch that leads to a warm block a cold block of its own. Cranelift would otherwise put
/// that edge's moves among the warm blocks, and the usual path would have to jump over them.
fn cool_ways_back(function: &mut Function, block: Block, warm: &HashSet<Block>) {
    let Some(branch) = function.layout.last_inst(block) else { return };
    let InstructionData::Brif { opcode, arg, mut blocks } = function.dfg.insts[branch] else { return };
    for side in &mut blocks {
        let target = side.block(&function.dfg.value_lists);
        if !warm.contains(&target) {
            continue;
        }
        let arguments: Vec<BlockArg> = side.args(&function.dfg.value_lists).collect();
        let edge = function.dfg.make_block();
        function.layout.append_block(edge);
        function.layout.set_cold(edge);
        FuncCursor::new(function).at_bottom(edge).ins().jump(target, &arguments);
        *side = BlockCall::new(edge, [], &mut function.dfg.value_lists);
    }
    function.dfg.insts[branch] = InstructionData::Brif { opcode, arg, blocks };
}
