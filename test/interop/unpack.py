"""Unpacks each request's bytes with msgpack, opens the frozen objects, and packs it all again."""

import json
import sys

import msgpack

names: list[str] = []


def thaw(code: int, data: bytes) -> msgpack.ExtType:
    content = msgpack.unpackb(data, ext_hook=thaw)
    names.append(content[0])
    return msgpack.ExtType(code, msgpack.packb(content))


for line in sys.stdin:
    names.clear()
    value = msgpack.unpackb(bytes.fromhex(json.loads(line)["hex"]), ext_hook=thaw)
    print(json.dumps({"hex": msgpack.packb(value).hex(), "names": names}))
