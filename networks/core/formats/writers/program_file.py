"""The integer program as MPS or LP, for other solvers."""

from pathlib import Path
from tempfile import TemporaryDirectory

from networks.core.model.program import Block, IntegerProgram
from networks.core.solvers import highs


def program_file(program: IntegerProgram, suffix: str) -> bytes:
    """Return the program as a file of the format that `suffix` names, "mps" or "lp".

    Variables and rows are named by block and number, as in routes_0 and capacity_3.
    """

    def names(blocks: tuple[Block, ...]) -> list[str]:
        return [f"{block.name}_{i}" for block in blocks for i in range(block.size)]

    solver = highs.load(program)
    model = solver.getLp()
    model.col_names_ = names(program.variable_blocks)
    model.row_names_ = names(program.row_blocks)
    solver.passModel(model)
    with TemporaryDirectory() as folder:
        path = Path(folder, f"program.{suffix}")
        solver.writeModel(str(path))
        return path.read_bytes()
