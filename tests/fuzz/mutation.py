"""Changes whole tokens, which gets past a parser's first checks more often than bytes do."""

import re
from random import Random

_TOKEN = re.compile(rb'"[^"\n]{0,40}"|</?[\w:]+>?|[\w.:#?%\x80-\xff-]+|\s+|.', re.DOTALL)
_AWKWARD = [
    *(x.encode() for x in ("²", "٣", "İ", "ß", "\u2028", "\ufeff", "\x85", "😀", "\0", "\r", "")),
    *(b"-0", b"1e999", b"1e-9999", b"1e" + b"9" * 20, b"9" * 30, b"9" * 4400, b"NaN", b"INF"),
    *(b"\\ud800", b"\\U00110000", b"&#0;", b"%zz", b"//[", b"\xff", b"\\", b'"', b"<", b"_:"),
]


class Mutator:
    def __init__(self, seeds, mutate_bytes):
        self._mutate_bytes = mutate_bytes
        self._seeds = [_TOKEN.findall(seed) for seed in seeds]

    def __call__(self, data, most, seed):
        random, tokens = Random(seed), _TOKEN.findall(data)
        if not tokens or random.random() < 0.25:
            return self._mutate_bytes(data, most)
        start, length = random.randrange(len(tokens)), random.choice((0, 1, 1, 1, 2, 6))
        other = random.choice(self._seeds)
        place = random.randrange(len(other))
        alike = [x for x in other if x[:1].isalpha() == tokens[start][:1].isalpha()]
        tokens[start : start + length] = random.choice(
            (
                [],
                [random.choice(_AWKWARD)],
                [random.choice(alike or other)],
                other[place : place + random.randint(1, 12)],
                tokens[start : start + length] * random.choice((2, 2, 3, 300)),
            )
        )
        return b"".join(tokens)[:most]
