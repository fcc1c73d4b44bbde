"""All strings, sorted by which of some patterns they match and by length."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

from rdfprob.model.errors import UnsupportedError
from rdfprob.model.patterns import END, Automaton, has

_MAX_STATES = 20_000
_MAX_WORK = 5_000_000
_SURROGATES = 0xD800, 0xE000


def _alphabet(automata: Sequence[Automaton]) -> list[list[range]]:
    """The classes of characters that no automaton tells apart."""
    sets = list(dict.fromkeys(x for automaton in automata for x in automaton.reads.values()))
    flips = sorted({0, ord("a"), *_SURROGATES, END}.union(*sets))
    classes = defaultdict(list)
    # Starting at the letters keeps the first words readable.
    for low, high in sorted(pairwise(flips), key=lambda run: run[0] < ord("a")):
        if not has(_SURROGATES, low):
            classes[tuple(has(characters, low) for characters in sets)].append(range(low, high))
    return list(classes.values())


class Words:
    """The deterministic product of some automata. A verdict says which of them accept."""

    def __init__(self, automata: Sequence[Automaton]) -> None:
        self._names = " and ".join(repr(automaton.text) for automaton in automata)
        self._alphabet = _alphabet(automata)
        states = [tuple(automaton.start for automaton in automata)]
        numbers, shortest = {states[0]: 0}, [""]
        self._moves: list[list[int]] = []
        self._sources: dict[int, set[int]] = defaultdict(set)
        self._ends: dict[tuple[bool, ...], list[int]] = defaultdict(list)
        for number, state in enumerate(states):
            if len(states) > _MAX_STATES:
                raise self._too_large()
            self._ends[tuple(0 in part for part in state)].append(number)
            self._moves.append([])
            for code in (runs[0][0] for runs in self._alphabet):
                after = tuple(x.step(part, code) for x, part in zip(automata, state, strict=True))
                if after not in numbers:
                    numbers[after] = len(states)
                    states.append(after)
                    shortest.append(shortest[number] + chr(code))
                self._moves[number].append(numbers[after])
                self._sources[numbers[after]].add(number)
        self.examples = {verdict: shortest[ends[0]] for verdict, ends in self._ends.items()}

    def _too_large(self) -> UnsupportedError:
        return UnsupportedError(f"the xsd:pattern {self._names} has too many cases to tell apart")

    def _layers(self, verdict: tuple[bool, ...]) -> tuple[list[frozenset[int]], int]:
        """The states that are 0, 1, 2, … steps before the verdict, and from where they repeat."""
        layers: dict[frozenset[int], int] = {}
        layer, work = frozenset(self._ends[verdict]), 0
        while layer not in layers:
            layers[layer] = len(layers)
            work += len(layer)
            if work > _MAX_WORK:
                raise self._too_large()
            layer = frozenset(source for state in layer for source in self._sources[state])
        return list(layers), layers[layer]

    def having(self, verdict: tuple[bool, ...], low: int, high: int | None) -> Iterator[str]:
        """The words with the verdict and a length from `low` up to, but without, `high`."""
        layers, loop = self._layers(verdict)
        period = len(layers) - loop
        is_finite = not any(0 in layer for layer in layers[loop:])

        def before(steps: int) -> frozenset[int]:
            return layers[steps if steps < loop else loop + (steps - loop) % period]

        for length in count(low):
            if length == high or (is_finite and length >= loop):
                return
            if 0 in before(length):
                yield from self._through([before(steps) for steps in reversed(range(length))])

    def _through(self, layers: list[frozenset[int]]) -> Iterator[str]:
        def steps(state: int, allowed: frozenset[int]) -> Iterator[tuple[str, int]]:
            for runs, after in zip(self._alphabet, self._moves[state], strict=True):
                if after in allowed:
                    yield from ((chr(code), after) for run in runs for code in run)

        # The first entry reads nothing, so that the empty word is no special case.
        stack, word = [iter([("", 0)])], list[str]()
        while stack:
            step = next(stack[-1], None)
            if step is None:
                stack.pop()
                continue
            word[len(stack) - 1 :] = [step[0]]
            if len(stack) > len(layers):
                yield "".join(word)
            else:
                stack.append(steps(step[1], layers[len(stack) - 1]))
