"""A host sends `?`. The device answers with a line: its bay, then its three currents."""

REQUEST = b"?"
REPLY_SIZE = 40


def encode_reply(bay, amperes):
    return " ".join(map(str, (bay, *amperes))).encode() + b"\n"


def decode_reply(data):
    """None until the line is whole."""
    if not data.endswith(b"\n"):
        return None
    bay, *amperes = data.split()
    return int(bay), [float(each) for each in amperes]
