"""Why a request had no valid reply, and what to do about it."""

import math
import re

from app.device.errors import LinkError, SilenceError

_WORDS = re.compile(rb"[A-Za-z]{3}|=>")
_TEXT = re.compile(rb"[\x02\x03\t\r\n -~]+")  # with the STX and ETX of an SEL relay
_QUOTED = 40  # characters


def late(port: str, delay_s: float) -> LinkError:
    return LinkError(
        f"Replies on {port} come late: one took {delay_s:.1f} s, longer than the time-out. "
        f"Set the time-out to {math.ceil(1.5 * delay_s)} s (--timeout)."
    )


def silence(port: str, framing: str, waited_s: float) -> LinkError:
    return SilenceError(
        f"The device on {port} does not answer within {waited_s:.3g} s. Check that it is on, that "
        "the cable is plugged in and of the right kind (straight or null-modem), and that the baud "
        f"rate{framing} and the profile are the device's. If it is slow, raise the time-out."
    )


def only_echo(port: str, framing: str) -> LinkError:
    return SilenceError(
        f"Only an echo of our own request comes back on {port}, as on a two-wire line or through a "
        "loopback plug. The device does not answer: check that it is on, the polarity of the "
        f"pair, and its baud rate{framing}."
    )


def garbled(port: str, framing: str, heard: bytes) -> LinkError:
    """Text with a $ is a damaged reply of our own relay, and no sign of another kind."""
    if _TEXT.fullmatch(heard) and _WORDS.search(heard) and b"$" not in heard:
        text = " ".join(re.sub(r"[^ -~]", " ", heard.decode()).split())[:_QUOTED]
        return LinkError(
            f"Text arrives on {port} (“{text}”), but it is no valid reply for this profile. Choose "
            "the device's own profile, or set its port to this protocol, with no login prompt."
        )
    return LinkError(
        f"Bytes arrive on {port}, but they make no valid reply. Check that the baud rate{framing}, "
        "the parity and the profile are the device's, and look for noise on the cable."
    )
