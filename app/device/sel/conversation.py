"""Asking an SEL relay at level 1: logging in, trying again, and doing without what it lacks."""

import math
import re
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakMethod

from app.device.errors import LinkError, LoginError, PortError
from app.device.port import Port
from app.device.sel.line import TIMEOUT_S, SelLine
from app.errors import CancelledError, MhoscopeError
from app.protocol.sel.checksums import ChecksumError
from app.protocol.sel.replies import LEVEL_0, LEVEL_1, PASSWORD, MalformedError, Reply

T = TypeVar("T")

LACKING_S = 600.0  # before a command that has never worked is tried again, in case noise was why

Watch = Callable[[bytearray], None]


class UnavailableError(MhoscopeError):
    """The relay is there, but this command draws nothing that can be used."""


class DamagedError(UnavailableError):
    """Each reply to it came, but failed its checks."""


class Conversation:
    def __init__(self, port: Port, require_password: Callable[[], str]) -> None:
        self.line = SelLine(port)
        self._require_password = WeakMethod(require_password)  # of the driver that owns this
        self._prompt = ""  # empty while it is unknown what state the relay's port is in
        self._answered: set[str] = set()
        self._lacking: dict[str, tuple[str, float]] = {}  # why, and until when it is not asked

    def start(self) -> None:
        """The port may by now lead to another relay."""
        self._answered.clear()
        self._lacking.clear()
        self.line.echoes = False
        self._prompt = self.line.wake()

    def try_again(self, verb: str) -> None:
        """Even if these commands have never worked."""
        self._lacking = {c: lack for c, lack in self._lacking.items() if not c.startswith(verb)}

    def lose_place(self) -> None:
        """Have the next command begin by finding the prompt."""
        self._prompt = ""

    def log_in(self) -> None:
        """ACC also brings down a port that someone has left at a higher level."""
        self._prompt = self._prompt or self.line.wake()
        if self._prompt == LEVEL_1:
            return
        prompt, self._prompt, refusal = self._prompt, "", ""
        if prompt != PASSWORD:
            reply = self.line.say("ACC")
            prompt, refusal = reply.prompt, reply.refusal
        if prompt == PASSWORD:
            self._give_password()
        elif prompt != LEVEL_1:
            raise MhoscopeError(
                f"The relay does not allow level 1 ({refusal or 'no reason given'}). Check its "
                "port's MAXACC setting, or wait if wrong passwords have locked it."
            )
        self._prompt = LEVEL_1

    def ask(
        self,
        command: str,
        read: Callable[[str], T],
        usual_s: float = TIMEOUT_S,
        watch: Watch | None = None,
        *,
        logged_in: bool = True,
    ) -> T:
        """Raises `UnavailableError` if the relay refuses the command or passes it over."""
        reason, until_s = self._lacking.get(command, ("", -math.inf))
        if self.line.port.now() < until_s:
            raise UnavailableError(reason)
        error = UnavailableError()
        for _ in range(self.line.port.patience.tries):
            reply = self.say(command, usual_s, watch, logged_in=logged_in)
            if reply is None or reply.refusal:
                outcome = f"with “{reply.refusal}”" if reply else "with nothing"
                error = UnavailableError(f"The relay answers {command} {outcome}.")
                if self._kind(command) in self._answered:
                    continue  # noise, since it has worked before
                break
            try:
                result = read(reply.text)
            except MalformedError as malformed:
                kind = DamagedError if isinstance(malformed, ChecksumError) else UnavailableError
                error = kind(str(malformed))
                self.lose_place()  # the real reply may be yet to come
            else:
                self._answered.add(self._kind(command))
                return result
        # The refusal of one event may mean only that it has gone.
        is_new = self._kind(command) not in self._answered and not isinstance(error, DamagedError)
        if logged_in and is_new and watch is None:
            self._lacking[command] = str(error), self.line.port.now() + LACKING_S
        raise error

    def first(self, commands: tuple[str, ...], read: Callable[[str], T]) -> T:
        """By the first of these commands that the relay has."""
        for command in commands[:-1]:
            try:
                return self.ask(command, read)
            except UnavailableError:
                continue
        return self.ask(commands[-1], read)

    def say(
        self,
        command: str,
        usual_s: float = TIMEOUT_S,
        watch: Watch | None = None,
        *,
        logged_in: bool = True,
    ) -> Reply | None:
        """None if the relay passes the command over, but still gives its prompt."""
        for _ in range(2):
            if logged_in:
                self.log_in()
            elif (self._prompt or self.line.wake()) == PASSWORD:
                self._prompt = PASSWORD
                return None
            reply = self._exchange(command, usual_s, watch)
            if not (logged_in and self._prompt == LEVEL_0):
                return reply
        raise LinkError("The relay keeps falling to level 0. Check its port's TIMEOUT setting.")

    def _exchange(self, command: str, usual_s: float, watch: Watch | None) -> Reply | None:
        self.lose_place()
        try:
            reply = self.line.say(command, usual_s, watch)
        except CancelledError:
            self.line.abort()
            raise
        except PortError:
            raise
        except LinkError:
            self._prompt = self.line.wake()
            return None
        self._prompt = reply.prompt
        self.line.echoes |= reply.was_echoed
        return reply

    def _give_password(self) -> None:
        require_password = self._require_password()
        assert require_password is not None
        try:
            if self.line.say_password(require_password()).prompt != LEVEL_1:
                raise LoginError(
                    f"The relay on {self.line.port.name} refused the level 1 password. It is not "
                    "tried again: three wrong ones raise an alarm and lock the port."
                )
        except LoginError:
            if self.line.is_asked_for_password:  # a CR would count as a wrong one
                try:
                    self.line.abort()
                except PortError:
                    self.line.is_asked_for_password = False
            raise

    @staticmethod
    def _kind(command: str) -> str:
        return re.sub(r"^CEV \d+", "CEV", command)
