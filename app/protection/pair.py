"""The relays at the two ends of a line, joined by a pilot channel.

Neither end's elements depend on the channel, so each measures a whole block at once. Only their
logic takes turns, in steps no longer than the channel's delay: all that arrives in a step was sent
before it. So the result is the same for any block size.
"""

import numpy as np

from app.dsp.signals import Bools
from app.errors import MhoscopeError
from app.protection.elements.pilot.settings import LONGEST_CHANNEL_S
from app.protection.logic.terms import CHANNEL_FAIL, RECEIVE
from app.protection.output import RelayOutput, join
from app.protection.relay import Inputs, Relay, chunks


class RelayPair:
    """Each signal takes the `pilot.channel_delay_s` of the end that receives it."""

    def __init__(self, near: Relay, far: Relay) -> None:
        self.relays = near, far
        self._sent: Bools = np.zeros((2, 0), bool)  # lately, by each end

    def process(
        self, near: Inputs, far: Inputs, failed: Bools | bool = False
    ) -> tuple[RelayOutput, RelayOutput]:
        """Take the same instants at both ends, one or more.

        While the channel has `failed`, nothing arrives, and both ends have CHANNEL_FAIL.
        """
        if len({relay.settings.sample_rate_hz for relay in self.relays}) > 1:
            raise MhoscopeError("The relays at the two ends need the same sample rate.")
        count = near.samples.shape[1]
        down = np.broadcast_to(failed, count)
        blocks = [self._process(near.part(s), far.part(s), down[s]) for s in chunks(count)]
        return join([block[0] for block in blocks]), join([block[1] for block in blocks])

    def _process(self, near: Inputs, far: Inputs, failed: Bools) -> list[RelayOutput]:
        count = len(failed)
        kept = round(LONGEST_CHANNEL_S * self.relays[0].settings.sample_rate_hz)
        sent = np.pad(self._sent, ((0, 0), (kept, count)))[:, -kept - count :]
        received = np.zeros((2, count), bool)
        blocks = [
            relay.sense(inputs, {RECEIVE: arriving, CHANNEL_FAIL: failed.copy()})
            for relay, inputs, arriving in zip(self.relays, (near, far), received, strict=True)
        ]
        delays = [_delay_samples(relay) for relay in self.relays]
        for start in range(0, count, min(delays)):
            stop = min(start + min(delays), count)
            for end, delay in enumerate(delays):
                arriving = sent[1 - end, kept + start - delay : kept + stop - delay]
                received[end, start:stop] = arriving & ~failed[start:stop]
                sent[end, kept + start : kept + stop] = self.relays[end].solve(blocks[end], stop)
        self._sent = sent[:, -kept:]
        return [relay.report(block) for relay, block in zip(self.relays, blocks, strict=True)]


def _delay_samples(relay: Relay) -> int:
    settings = relay.settings
    return max(round(settings.pilot.channel_delay_s * settings.sample_rate_hz), 1)
