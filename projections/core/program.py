"""A linear program for HiGHS to minimise, with or without whole numbers. Its answers are floats."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from events.errors import LedgerError

Number = Fraction | float


class Answer(NamedTuple):
    # Each column's, unless no solution was found.
    values: list[float] | None
    duals: list[float]
    # No solution costs less.
    bound: float
    # False where a limit among the options stopped the search.
    is_done: bool


class Program:
    def __init__(self, gap: float = 0, **options: float) -> None:
        import highspy

        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        usual = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-8}
        for name, value in (usual | {"mip_abs_gap": float(gap)} | options).items():
            self._highs.setOptionValue(name, value)
        self.costs: dict[int, float] = {}
        self._has_whole_numbers = False

    def column(self, low: Number, high: Number, cost: Number) -> int:
        index = len(self.costs)
        self.costs[index] = float(cost)
        self._highs.addCol(float(cost), float(low), float(high), 0, [], [])
        return index

    def make_whole_numbers(self, columns: Iterable[int]) -> None:
        import highspy

        for column in columns:
            self._has_whole_numbers = True
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)

    def set_cost(self, column: int, cost: Number) -> None:
        self._highs.changeColCost(column, float(cost))

    def row(self, terms: Mapping[int, Number], low: Number, high: Number) -> int:
        values = [float(value) for value in terms.values()]
        self._highs.addRow(float(low), float(high), len(terms), list(terms), values)
        return int(self._highs.getNumRow()) - 1

    def _run(self) -> None:
        try:
            self._highs.run()
        finally:
            # Left to the thread's end, this can deadlock on Windows. The name changed between releases.
            (getattr(self._highs, "resetThreadScheduler", None) or self._highs.resetGlobalScheduler)(False)

    def solve(self) -> Answer:
        from concurrent.futures import ThreadPoolExecutor

        import highspy

        # HiGHS fixes its number of threads at a thread's first run, and refuses any other after that.
        # On a new thread, neither the caller's number nor ours binds the other.
        with ThreadPoolExecutor(1) as apart:
            apart.submit(self._run).result()
        status, kinds = self._highs.getModelStatus(), highspy.HighsModelStatus
        is_done = status in (kinds.kOptimal, kinds.kInfeasible)
        if not is_done and status != kinds.kSolutionLimit:
            raise LedgerError(f"The solver failed: {self._highs.modelStatusToString(status)}.")
        info, solution = self._highs.getInfo(), self._highs.getSolution()
        is_found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Answer(
            list(solution.col_value) if is_found and status != kinds.kInfeasible else None,
            list(solution.row_dual),
            info.mip_dual_bound if self._has_whole_numbers else info.objective_function_value,
            is_done,
        )
