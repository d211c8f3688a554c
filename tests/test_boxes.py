"""The code for boxes."""

import heapq
import zlib
from collections import Counter

import numpy as np
import pytest

import sutura
from sutura.coding import decode_boxes, encode_boxes

rng = np.random.default_rng(1)


@pytest.mark.parametrize(
    "boxes",
    [
        np.zeros((0, 4)),
        [],
        [[1.97, 2.96875, -0.01, -3.99]],
        np.full((9, 4), 7.999),
        rng.uniform(-800, 800, (3000, 4)),
        rng.uniform(-1e12, 1e12, (50, 4)),
        rng.integers(0, 200, (4, 70), np.uint8).T,
        rng.geometric(0.4, (5000, 4)).astype(">f4")[::2],
    ],
)
def test_numbers_come_back_within_a_32nd(boxes):
    again = decode_boxes(encode_boxes(boxes))
    assert again.shape == (len(boxes), 4)
    assert np.abs(again - np.reshape(boxes, (-1, 4))).max(initial=0) <= 1 / 32


def test_the_size_is_huffmans_and_four_bits():
    boxes, bits = rng.geometric([0.9, 0.5, 0.2, 0.05], (4000, 4)) + rng.uniform(0, 1, (4000, 4)), 16 * 4000
    counts = [list(Counter(column).values()) for column in (np.rint(boxes * 16) // 16).T.tolist()]
    tables = sum(map(len, counts))
    for heap in map(sorted, counts):
        while len(heap) > 1:
            bits += (joined := heapq.heappop(heap) + heapq.heappop(heap))
            heapq.heappush(heap, joined)
    assert 0 < len(encode_boxes(boxes)) - bits / 8 - tables < 30


def test_the_bytes_are_fixed():
    body = bytes.fromhex("0200000000 0201020101 01000400 01000100 01001200 4000c00000")
    assert encode_boxes([[1.5, 2, -1, 9.0625], [1.99, 2, -1, 9]]) == body + zlib.crc32(body).to_bytes(
        4, "little"
    )


@pytest.mark.parametrize(
    "boxes", [[[1, 2, 3]], [1, 2, 3, 4], [[1, 2, 3, np.nan]], [[1e13] * 4], [["a"] * 4], [[1], []]]
)
def test_what_is_not_boxes_is_refused(boxes):
    with pytest.raises(sutura.Error, match="box"):
        encode_boxes(boxes)


def test_damage_is_noticed_and_harmless():
    data = encode_boxes(rng.uniform(0, 9, (12, 4)))
    for at in range(len(data) - 4):
        body = data[:at] + bytes([data[at] ^ 0x91]) + data[at + 1 : -4]
        for damaged in data[:at], body + data[-4:]:
            with pytest.raises(sutura.FormatError):
                decode_boxes(damaged)
        try:
            assert len(decode_boxes(body + zlib.crc32(body).to_bytes(4, "little"))) == 12
        except sutura.FormatError:
            continue
