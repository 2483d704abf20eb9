import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from emo_ext.entries import Lookup, digests, packed, scanned


@given(st.lists(st.binary(max_size=20), min_size=1, max_size=6), st.data())
def test_exactly_the_undamaged_entries_are_found(texts, data):
    x, rows = np.arange(2.0 * len(texts)).reshape(-1, 2), range(len(texts))
    content = packed(x, rows, rows, x[:, :1] / 3, 5, dict(enumerate(texts)))
    ends = np.cumsum([8 * (6 + -(-len(text) // 8)) for text in texts])
    assert len(content) == ends[-1]
    flipped, cut = (data.draw(st.integers(0, len(content) - more)) for more in (1, 0))
    content[flipped] ^= 1 << data.draw(st.integers(0, 7))
    words = np.frombuffer(content, np.uint64, cut // 8)
    starts, found, _ = scanned(words, 2, 1)
    whole = [i for i in rows if ends[i] <= cut and i != np.searchsorted(ends, flipped, "right")]
    assert words[starts].tolist() == whole
    assert found.tolist() == digests(x[whole])


def test_designs_that_differ_little_have_other_digests():
    bits = (np.arange(2**16)[:, None] >> np.arange(16) & 1).astype(float)
    assert len(set(digests(bits))) == len(bits)
    assert digests(bits[:9] * -1.0)[0] == digests(bits[:1])[0]


@given(st.integers(0, 2**32))
def test_a_lookup_acts_as_a_dict(seed):
    keys = np.random.default_rng(seed).integers(3000, size=4000) << seed % 50
    lookup, expected = Lookup(), dict(zip(keys.tolist(), range(4000), strict=True))
    lookup.update(keys, np.arange(4000))
    assert all(lookup.get(key) == expected.get(key, -1) for key in [*keys.tolist(), *range(-1, 99)])
