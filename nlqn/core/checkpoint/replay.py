"""A log of a run's answers. Since the search is deterministic, replaying them restores it."""

import struct
import zlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nlqn.core.best import BestPoint
from nlqn.core.budget import Budget
from nlqn.core.checkpoint.logfile import LogFile, Record, packed
from nlqn.core.failures import Failures
from nlqn.core.requests import BOTH, GRADIENT, IMAGINARY, JACOBIAN, VALUE, Answer
from nlqn.core.space import Array

TAGS = {VALUE: b"V", GRADIENT: b"G", IMAGINARY: b"I", JACOBIAN: b"J"}
KINDS = {tag: kind for kind, tag in TAGS.items()}
BEST, MINIMUM, BUDGET, FINISH, RESUME, RESTART = b"P", b"M", b"B", b"C", b"O", b"R"
NUMBER = struct.Struct("<q")
KEPT_MINIMA, FIRST_FEW, RECENT = 1000, 8, 64  # Limits of size.


class Diverged(BaseException):
    """The search has asked for another point than the one that the log answers next."""


@dataclass
class Past:
    """What the log holds before its last restart. It is taken over, and not replayed."""

    restarts: int = 0
    minima: deque[tuple[Array, float]] = field(default_factory=lambda: deque(maxlen=KEPT_MINIMA))


class Checkpoint:
    """Replays the answers that a log holds, and appends new ones."""

    def __init__(
        self, file: LogFile, budget: Budget, best: BestPoint, failures: Failures, model_size: int
    ) -> None:
        """Restore the log's past into a fresh run's counts and best point.

        `model_size` is the count of numbers that a fit stores for each Jacobian.
        """
        self.file, self._budget, self._best, self._failures = file, budget, best, failures
        self.past, vector = Past(), 8 * len(best.x)
        # The bytes in the body of each kind of record.
        self._sizes = {TAGS[VALUE]: 12 + vector * budget.is_joint, TAGS[GRADIENT]: 4 + vector}
        self._sizes |= {TAGS[IMAGINARY]: 12, BEST: 8 + vector, MINIMUM: 8 + vector}
        self._sizes |= {BUDGET: NUMBER.size, FINISH: 0, RESUME: 0, RESTART: 0}
        if model_size:
            self._sizes[TAGS[JACOBIAN]] = 20 + 8 * model_size
        self._offset = self._end = file.first
        self.stored = 0  # The count of evaluated points in the whole log.
        # The values at the log's beginning, which are those at x₀.
        self.first_values: list[float] = []
        self.last_best: tuple[Array, float] | None = None  # The function is checked at this point.
        # Under noise: the last estimate of the minimum that has several draws, and those draws.
        self.last_draws: tuple[Array, list[float]] | None = None
        # Whether the calls only complete a result. A larger budget skips them, and resumes the
        # search.
        self.is_finishing = False
        self._logged_budget, self._ends_in_finish = 0, False
        # It is given the first replayed gradient and the best point's, and may refuse the file.
        self.check_gradient: Callable[[Array, Array], None] | None = None
        self._has_checked_gradient = False
        self._next: Record | None = None
        self._lacks_gradient = False  # Whether the log ends between the two records of one call.

    def scan(self) -> None:
        """Check the whole file, without changing it."""
        recent: deque[Record] = deque(maxlen=RECENT)
        for record in self.file.scan(self._sizes):
            self._end = record.end
            if record.tag in KINDS:
                if record.tag == TAGS[VALUE] and len(self.first_values) == self.stored < FIRST_FEW:
                    self.first_values.append(self._answer(record)[0].item())
                self.stored += 1
                recent.append(record)
            elif record.tag == BEST:
                self.last_best = _point(record)
            elif record.tag == MINIMUM:
                key = TAGS[VALUE], _hashed(x := _point(record)[0])
                there = [draw for draw in recent if (draw.tag, draw.body[:4]) == key]
                if len(there) >= FIRST_FEW:
                    self.last_draws = x, [self._answer(draw)[0].item() for draw in there]
            elif record.tag == RESTART:
                self._offset, self.past.restarts = record.end, self.past.restarts + 1
            if record.tag in (FINISH, RESUME, RESTART):
                self._ends_in_finish = record.tag == FINISH

    def start(self) -> None:
        offset, best = self.file.first, self._best
        while offset < self._offset and (record := self.file.read(offset, self._sizes)):
            offset = record.end
            if record.tag in KINDS:
                gradients = self._count(record)[1]
                if gradients is not None and record.body[:4] == _hashed(best.x):
                    best.gradient = gradients[0]
            elif record.tag in (BEST, MINIMUM):
                x, value = _point(record)
                best.offer(x, value, None, self._budget.spent)
                if record.tag == MINIMUM:
                    self.past.minima.append((x, value))
        self._advance()

    def replay(self, kind: str, x: Array) -> Answer | None:
        """Return the stored answer, as rows, or None once the log has run out."""
        if kind == BOTH:  # It is logged as a value and a gradient.
            value = self.replay(VALUE, x)
            gradient = value and self.replay(GRADIENT, x)
            self._lacks_gradient = bool(value and not gradient)
            return value and gradient and (value[0], gradient[1])
        if self.is_finishing and self._next and self._next.tag == FINISH:
            self._advance()
        if self.is_next(kind, x) and (record := self._next):
            if (answer := self._answer(record))[1] is not None and self.check_gradient:
                is_best = self.last_best is not None and np.array_equal(x, self.last_best[0])
                if is_best or not self._has_checked_gradient:
                    self._has_checked_gradient = True
                    self.check_gradient(x, answer[1][0])
            self._advance()
            return answer
        # While finishing, a mismatch only means that a longer run has gone on from here.
        if self._next and not self.is_finishing:
            raise Diverged
        return None

    def is_next(self, kind: str, x: Array) -> bool:
        """Say whether the search's next stored answer is to this call."""
        while self._next and self._next.tag == FINISH and not self.is_finishing:
            self._skip_finish()
        tag = TAGS[VALUE if kind == BOTH else kind]
        return self._next is not None and (self._next.tag, self._next.body[:4]) == (tag, _hashed(x))

    def replay_jacobian(self, x: Array) -> Array | None:
        """Return a `LinearModel`'s numbers, and count the calls that it took."""
        if (answer := self.replay(JACOBIAN, x)) is None:
            return None
        self._count_calls(numbers := answer[1][0])
        return numbers[2:]

    def append_jacobian(self, x: Array, calls: tuple[int, int], numbers: Array) -> None:
        """`calls` are those of the residuals and of the Jacobian."""
        self.append(JACOBIAN, x[None], None, [np.append(calls, numbers)], None)

    @property
    def is_replaying(self) -> bool:
        return self._next is not None

    def append(self, kind: str, xs: Array, values: Any, gradients: Any, best: int | None) -> None:
        records = []
        if self.is_finishing != self._ends_in_finish:
            self._ends_in_finish = self.is_finishing
            records.append(packed(FINISH if self.is_finishing else RESUME, b""))
        if best is not None:
            records.append(packed(BEST, _numbers(values[best], xs[best])))
        for row, x in enumerate(xs):
            parts = [part[row] for part in (values, gradients) if part is not None]
            bodies = {VALUE: parts[:1], GRADIENT: parts[1:]} if kind == BOTH else {kind: parts}
            if kind == BOTH and self._lacks_gradient:
                del bodies[VALUE]
                self._lacks_gradient = False
            records += [packed(TAGS[k], _hashed(x) + _numbers(*body)) for k, body in bodies.items()]
        self.file.append(b"".join(records))

    def note_minimum(self, x: Array, value: float) -> None:
        if not self.is_replaying:
            self.file.append(packed(MINIMUM, _numbers(value, x)))

    def restart(self) -> None:
        """Mark the log so far as past, which later runs take over without a replay."""
        self.file.append(packed(RESTART, b""))

    def _advance(self) -> None:
        """Move on to the next answer, and apply each change of budget where it was logged."""
        while self._offset < self._end and (record := self.file.read(self._offset, self._sizes)):
            self._offset = record.end
            if record.tag == BUDGET:
                self._logged_budget = self._budget.planned = NUMBER.unpack(record.body)[0]
            elif record.tag in KINDS or record.tag == FINISH:
                self._next = record
                return
        self._next, self._budget.planned = None, self._budget.limit
        if self._logged_budget != self._budget.limit:
            self._logged_budget = self._budget.limit
            self.file.append(packed(BUDGET, NUMBER.pack(min(self._logged_budget, 2**63 - 1))))

    def _skip_finish(self) -> None:
        """Count the evaluations with which an earlier call finished, as they were paid for."""
        while self._offset < self._end and (record := self.file.read(self._offset, self._sizes)):
            if record.tag in (BUDGET, RESUME):
                break
            self._offset = record.end
            if record.tag in KINDS:
                self._count(record)
        self._advance()

    def _count(self, record: Record) -> Answer:
        answer = self._answer(record)
        if record.tag == TAGS[JACOBIAN]:
            self._count_calls(answer[1][0])
            return None, None
        self._budget.count(KINDS[record.tag], 1)
        self._failures.note_rows(*answer)
        return answer

    def _count_calls(self, numbers: Array) -> None:
        self._budget.count(VALUE, int(numbers[0]))
        self._budget.count(GRADIENT, int(numbers[1]))

    def _answer(self, record: Record) -> Answer:
        numbers = np.frombuffer(record.body, "<f8", offset=4).astype(float)
        if record.tag in (TAGS[GRADIENT], TAGS[JACOBIAN]):
            return None, numbers[None]
        return numbers[:1], numbers[None, 1:] if len(numbers) > 1 else None


def _point(record: Record) -> tuple[Array, float]:
    numbers = np.frombuffer(record.body, "<f8").astype(float)
    return numbers[1:], float(numbers[0])


def _hashed(x: Array) -> bytes:
    return zlib.crc32(x.tobytes()).to_bytes(4, "little")


def _numbers(*parts: Any) -> bytes:
    return b"".join(np.asarray(part, dtype="<f8").tobytes() for part in parts)
