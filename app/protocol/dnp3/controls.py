"""An outstation's controls: select before operate, and direct operate."""

from dataclasses import dataclass, replace
from typing import Protocol

from app.protocol.dnp3 import application, objects
from app.protocol.dnp3.application import INDEXED_8, INDEXED_16, SEQUENCE, Fragment, Function, Iin
from app.protocol.dnp3.objects import Command, Status

SELECT_TIMEOUT_S = 5.0
MAX_COMMANDS = 16  # in one request


class Outputs(Protocol):
    def check(self, command: Command) -> Status:
        """Whether the command would be carried out."""

    def operate(self, command: Command) -> None:
        """Carry out a command that has passed `check`."""


@dataclass(frozen=True)
class _Selection:
    sequence: int
    objects: bytes
    expires_s: float


class Controls:
    """An operate must be the very next request after its select, in time, and the same."""

    def __init__(self, outputs: Outputs, *, allow_writes: bool) -> None:
        self._outputs = outputs
        self._allow_writes = allow_writes
        self._selection: _Selection | None = None

    def deselect(self) -> None:
        self._selection = None

    def answer(self, request: Fragment, now_s: float) -> tuple[bytes, Iin]:
        """Return the commands, each with its status."""
        refusal = self._refusal(request, now_s)
        self._selection = None
        if any(h.group not in (objects.CROB, objects.ANALOG_COMMAND) for h in request.headers):
            return b"", Iin.OBJECT_UNKNOWN
        if not request.headers or not all(
            header.commands and header.qualifier in (INDEXED_8, INDEXED_16)
            for header in request.headers
        ):
            return b"", Iin.PARAMETER_ERROR
        body, statuses = b"", set()
        for header in request.headers:
            answers = [self._carry_out(each, request, refusal) for each in header.commands]
            body += application.command_objects(answers, header.qualifier)
            statuses |= {answer.status for answer in answers}
        if request.function == Function.SELECT and statuses == {Status.SUCCESS}:
            sequence = (request.sequence + 1) & SEQUENCE
            self._selection = _Selection(sequence, request.objects, now_s + SELECT_TIMEOUT_S)
        return body, Iin.PARAMETER_ERROR if Status.NOT_SUPPORTED in statuses else Iin.NONE

    def _refusal(self, request: Fragment, now_s: float) -> Status:
        """What stands against the whole request; SUCCESS if nothing does."""
        if not self._allow_writes:
            return Status.NOT_AUTHORIZED
        if sum(len(header.commands) for header in request.headers) > MAX_COMMANDS:
            return Status.TOO_MANY_OPERATIONS
        if request.function != Function.OPERATE:
            return Status.SUCCESS
        held = self._selection
        if held is None or (held.sequence, held.objects) != (request.sequence, request.objects):
            return Status.NO_SELECT
        return Status.TIMEOUT if now_s > held.expires_s else Status.SUCCESS

    def _carry_out(self, command: Command, request: Fragment, refusal: Status) -> Command:
        status = refusal or self._outputs.check(command)
        if status == Status.SUCCESS and request.function != Function.SELECT:
            self._outputs.operate(command)
        return replace(command, status=status)
