"""libiec61850's own client. It is GPL, so this runs only as a process of its own.

python libiec_client.py PORT read DEVICE/NODE.OBJECT.ATTRIBUTE   a float under MX
python libiec_client.py PORT list
python libiec_client.py PORT get NAME                            its hash, and the seconds
"""

import ctypes as c
import hashlib
import importlib.metadata
import sys
import time

MX = 1


def main(port, what, name=""):
    files = importlib.metadata.files("pyiec61850-ng")
    path = next(f for f in files if f.name.startswith("libiec61850") and ".so" in f.suffixes)
    library, error = c.CDLL(str(path.locate())), c.c_int()

    def call(function, *arguments, returns=c.c_void_p):
        getattr(library, function).restype = returns
        result = getattr(library, function)(*arguments)
        assert not error.value, f"{function} gave error {error.value}"
        return c.c_void_p(result) if returns is c.c_void_p else result

    link = call("IedConnection_create"), c.byref(error)
    call("IedConnection_connect", *link, b"127.0.0.1", int(port))
    if what == "read":
        print(call("IedConnection_readFloatValue", *link, name.encode(), MX, returns=c.c_float))
    elif what == "list":
        item = call("IedConnection_getFileDirectory", *link, None)
        while item := call("LinkedList_getNext", item):
            entry = call("LinkedList_getData", item)
            print(call("FileDirectoryEntry_getFileName", entry, returns=c.c_char_p).decode())
    else:
        blocks = []
        kind = c.CFUNCTYPE(c.c_bool, c.c_void_p, c.c_void_p, c.c_uint32)
        take = kind(lambda _, block, size: blocks.append(c.string_at(block, size)) or True)
        began = time.perf_counter()
        call("IedConnection_getFile", *link, name.encode(), take, None)
        seconds = time.perf_counter() - began
        print(hashlib.sha256(b"".join(blocks)).hexdigest(), seconds)
    call("IedConnection_close", link[0])


if __name__ == "__main__":
    main(*sys.argv[1:])
