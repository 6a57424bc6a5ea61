"""Decodes each request's bytes with cbor2, and encodes the value again with the options asked for."""

import json
import sys
from datetime import timezone

import cbor2


class Point:
    thawed = 0

    def __init__(self, x: object, y: object) -> None:
        Point.thawed += 1
        self.x, self.y = x, y


def thaw(decoder: cbor2.CBORDecoder, tag: cbor2.CBORTag) -> object:
    return Point(*tag.value[1:]) if tag.tag == 26 and tag.value[0] == "My::Point" else tag


@cbor2.shareable_encoder
def freeze(encoder: cbor2.CBOREncoder, point: Point) -> None:
    encoder.encode(cbor2.CBORTag(26, ["My::Point", point.x, point.y]))


for line in sys.stdin:
    request = json.loads(line)
    Point.thawed = 0
    value = cbor2.loads(bytes.fromhex(request["hex"]), tag_hook=thaw)
    encoded = cbor2.dumps(value, default=freeze, timezone=timezone.utc, **request["options"])
    print(json.dumps({"hex": encoded.hex(), "thawed": Point.thawed}))
