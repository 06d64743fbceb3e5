"""CBC, as a program of its own.

It is handed the compiled matrix and hands back its basis, from which values follow at full precision
whatever number of digits that build of CBC prints. It runs inside a temporary folder on bare file
names, so it never has to parse a path with spaces or accents.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import cbcbox
import numpy as np
from scipy.sparse import eye_array, hstack
from scipy.sparse.linalg import splu

from solvers.lp.program import MAGNIFY, InfeasibleError, Program
from solvers.lp.simplex import Mask, Simplex, out_of_time
from solvers.values import Floats, Ints, SolverError, SolverOptions

PATH_REMEDY = "Correct the setting `model.cbc_path`, or remove it to use the CBC that comes with fairshare."

# A basis is of use only if CBC leaves the model as it is. Older builds skip the names they do not know.
LP_SETTINGS = "-boundPropLevel off -singletonBounds off -presolve off -scaling off -dualTolerance 1e-8"


class CbcSimplex(Simplex):
    false_optimum = f"CBC called a plan optimal that is not. {PATH_REMEDY}"

    def __init__(self, program: Program, options: SolverOptions) -> None:
        super().__init__(program)
        self._options = options
        self._mps = _Mps(program, MAGNIFY)
        self._with_slacks = hstack([program.matrix, eye_array(len(program.rhs))], format="csc")
        self._basis_file = ""

    def _optimise(self, cost: Floats, barred: Mask | None) -> Ints:
        fixed = [] if barred is None else np.flatnonzero(barred).tolist()
        # Some builds write a basis only to a file that exists, so it is there even when empty.
        files = {
            "model.mps": self._mps.text(cost * MAGNIFY, [f" FX B c{j} 0" for j in fixed]),
            "basis.bas": self._basis_file,
        }
        start = "-basisIn basis.bas" if self._basis_file else ""
        commands = f"{LP_SETTINGS} {start} -primalSimplex -basisOut basis.bas"
        self._basis_file = _run(files, commands, "basis.bas", self._options)
        rows = len(self.program.rhs)
        basis = np.arange(-rows, 0)
        for kind, *names in map(str.split, self._basis_file.splitlines()):
            if kind in ("XL", "XU"):  # This column is basic in place of that row's slack.
                basis[int(names[1][1:])] = int(names[0][1:])
        try:
            self._factors = splu(self._with_slacks[:, basis])
        except RuntimeError as error:
            raise SolverError(f"CBC returned a basis that cannot be used. {PATH_REMEDY}") from error
        return basis

    def _duals(self, basic_costs: Floats) -> Floats:
        return self._factors.solve(basic_costs.T, trans="T").T

    def _basic_values(self) -> Floats:
        return self._factors.solve(self.program.rhs)


def solve_milp(program: Program, binaries: Ints, options: SolverOptions) -> Floats:
    """The proven minimum of the program's one objective, with the columns `binaries` either 0 or 1."""
    text = _Mps(program, 1.0).text(program.objectives[0] * MAGNIFY**2, [f" BV B c{j} 1" for j in binaries])
    report = _run({"model.mps": text}, "-ratioGap 0 -solve", "solution.txt", options)
    values = np.zeros(program.matrix.shape[1])
    for line in report.splitlines()[1:]:
        *_, name, value, _ = line.split()
        values[int(name[1:])] = float(value)
    return values


class _Mps:
    """A program in free MPS format. Only costs and bounds are written anew for each solve."""

    def __init__(self, program: Program, rhs_factor: float) -> None:
        matrix = program.matrix
        starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
        self._head = ["NAME model FREE", "ROWS", " N cost", *(f" E r{i}" for i in range(matrix.shape[0]))]
        self._entries = [
            "".join(f"\n c{j} r{rows[k]} {values[k]!r}" for k in range(starts[j], starts[j + 1]))
            for j in range(matrix.shape[1])
        ]
        self._rhs = [f" R r{i} {value!r}" for i, value in enumerate((program.rhs * rhs_factor).tolist())]

    def text(self, cost: Floats, bounds: list[str]) -> str:
        columns = (f" c{j} cost {value!r}{self._entries[j]}" for j, value in enumerate(cost.tolist()))
        return "\n".join([*self._head, "COLUMNS", *columns, "RHS", *self._rhs, "BOUNDS", *bounds, "ENDATA\n"])


def executable(options: SolverOptions) -> str:
    """The full path of the CBC to run."""
    name = options.cbc_path or cbcbox.cbc_bin_path()
    found = shutil.which(str(Path(name).expanduser()))  # On Windows it takes no Path before Python 3.12.
    if found is None:
        raise SolverError(f"There is no CBC program at {name}. {PATH_REMEDY}")
    return str(Path(found).absolute())


def _run(files: dict[str, str], commands: str, wanted: str, options: SolverOptions) -> str:
    """Run CBC on the file model.mps and, if it proves an optimum, return the text of the file `wanted`."""
    cbc = executable(options)
    with tempfile.TemporaryDirectory(prefix="fairshare-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text, encoding="ascii")
        try:
            subprocess.run(
                [cbc, "-import", "model.mps", *commands.split(), "-solution", "solution.txt"],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=options.time_limit_seconds,
                check=True,
            )
            _require_optimum((folder / "solution.txt").read_text(encoding="latin-1").partition("\n")[0])
            return (folder / wanted).read_text(encoding="latin-1")
        except subprocess.TimeoutExpired as error:
            raise out_of_time("CBC", options.time_limit_seconds) from error
        except (OSError, subprocess.CalledProcessError) as error:
            raise SolverError(f"The program {cbc} did not run as CBC does. {PATH_REMEDY}") from error


def _require_optimum(status: str) -> None:
    if status.startswith("Infeasible"):
        raise InfeasibleError("CBC found that no plan meets the constraints.")
    if not status.startswith("Optimal"):
        raise SolverError(f"CBC ended without an optimum ({status.strip() or 'no status'}). {PATH_REMEDY}")
