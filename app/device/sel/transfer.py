"""Reading one of the relay's files by Ymodem."""

from app.device.sel.conversation import Conversation, DamagedError, UnavailableError
from app.device.sel.line import TIMEOUT_S, SelLine
from app.errors import CancelledError
from app.progress import Progress
from app.protocol.sel.commands import CR
from app.protocol.sel.replies import LEVEL_0, MalformedError, Reply, ReplyReader
from app.protocol.sel.ymodem import ABORT, ASK, Receiver, TransferError

_ANNOUNCING_S = 1.0  # the words that announce a file are not known, so silence serves too
_QUIET_S = 0.2
_MAX_ASKS = 4  # before a relay that sends no block is given up


def read_file(conversation: Conversation, name: str, progress: Progress) -> bytes:
    line, command = conversation.line, f"FILE READ EVENTS {name}"
    for _ in range(2):
        conversation.log_in()
        conversation.lose_place()  # spare Cs stay on the command line, and must be cleared
        line.listen()
        line.send(command.encode() + CR)
        try:
            return _Transfer(line, command, progress).run()
        except _NoFileError as refusal:
            if refusal.reply.prompt != LEVEL_0:
                said = refusal.reply.refusal or "no file"
                raise UnavailableError(f"The relay answers {command} with “{said}”.") from None
    raise UnavailableError(f"The relay does not allow {command} at level 1.")


class _NoFileError(Exception):
    def __init__(self, reply: Reply) -> None:
        self.reply = reply


class _Transfer:
    def __init__(self, line: SelLine, command: str, progress: Progress) -> None:
        self._line, self._progress, self._name = line, progress, command.split()[-1]
        self._text, self._receiver = ReplyReader(command, line.echoes), Receiver()

    def run(self) -> bytes:
        line, receiver = self._line, self._receiver
        try:
            self._await_announcement()
            line.is_transferring = True
            self._receive()
        except (TransferError, MalformedError, CancelledError) as error:
            line.is_transferring = True
            line.send(ABORT)
            if isinstance(error, CancelledError):
                raise
            kind = DamagedError if receiver.name else UnavailableError
            raise kind(f"{self._name} did not come. {error}") from error
        finally:
            line.is_transferring = False
        return receiver.data

    def _await_announcement(self) -> None:
        port = self._line.port
        end_s = port.now() + port.patience.wait_s(_ANNOUNCING_S) + port.wire_s(200)
        while port.now() < end_s:
            self._progress.report(0, 0)
            if data := self._line.read(_QUIET_S):
                self._look_for_refusal(data)
            elif b"ready" in self._text.received.lower():
                return

    def _receive(self) -> None:
        line, receiver, now = self._line, self._receiver, self._line.port.now
        timeout_s, heard_s, asks = line.send(ASK, TIMEOUT_S), now(), 1
        while not receiver.is_done:
            self._progress.report(min(receiver.received, receiver.size or 0), receiver.size or 0)
            if data := line.read(_QUIET_S):
                heard_s, answer = now(), receiver.feed(data)
                if not receiver.name:
                    self._look_for_refusal(data)
            elif now() - heard_s < timeout_s:
                continue
            elif receiver.has_file:
                return  # only the end of the batch is missing
            elif not receiver.name and asks == _MAX_ASKS:
                raise TransferError("The relay sends no block of it.")
            else:
                heard_s, answer, asks = now(), receiver.time_out(), asks + 1
            if answer:
                line.send(answer)

    def _look_for_refusal(self, data: bytes) -> None:
        if reply := self._text.feed(data):
            raise _NoFileError(reply)
