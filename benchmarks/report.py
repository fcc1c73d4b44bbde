"""The results as Markdown tables. Every ratio is between figures of the same run."""

from collections.abc import Iterator, Sequence

from benchmarks import processes, stores
from benchmarks.cases import BOTH, CASES
from benchmarks.measure import Measurement

Row = Sequence[str]

_SHAPES = {
    "joined": "Joined to a stored pattern",
    "OPTIONAL": "Inside `OPTIONAL`",
    "EXISTS": "Inside `EXISTS`",
}
_LINEAR = ("kg", "loops", "proofs", "beliefs", "defaults")


def tables(whole: Sequence[processes.Result], loaded: Sequence[stores.Result]) -> str:
    """A heading that ends in a colon is that of a column of numbers."""
    peers = [heading for peer in BOTH for heading in (f"{peer}:", "Speed-up:")]
    figures = ["Workload", "Figure", "Measured:", "Ratio:", "Target", "Met", "Checked by"]
    parts = [
        _table(
            "Whole processes",
            ["Workload", "rdfprob:", "Memory:", *peers, "Target", "Met", "Checked by"],
            [_process_row(result) for result in whole],
        ),
        _table(
            "Ten times the size",
            ["Workload", "Sizes", "Times", "Growth:", "Memory", "Growth:"],
            list(_growth_rows(whole)),
        ),
        _table(
            "A store that is already loaded",
            figures,
            [row for x in loaded if x.case.name == "store" for row in _store_rows(x)],
        ),
        _table(
            "`GRAPH prob:possible` inside a larger query",
            figures,
            [row for x in loaded if x.case.name == "possible" for row in _possible_rows(x)],
        ),
    ]
    return "\n".join(filter(None, parts))


def _table(title: str, headings: Row, rows: Sequence[Row]) -> str:
    rule = ["---:" if heading.endswith(":") else "---" for heading in headings]
    lines = [[heading.removesuffix(":") for heading in headings], rule, *rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(x)} |\n" for x in lines) if rows else ""


def _time(seconds: float) -> str:
    return f"{seconds * 1000:.2f} ms" if seconds < 0.01 else f"{seconds:.2f} s"


def _memory(size: float) -> str:
    return f"{size / 2**20:,.0f} MiB"


def _met(met: bool) -> str:
    return "yes" if met else "**no**"


def _outcome(measurement: Measurement) -> str:
    if measurement.exit_status is None:
        return f"> {measurement.seconds:.0f} s"
    return "failed" if measurement.exit_status else _time(measurement.seconds)


def _process_row(result: processes.Result) -> Row:
    ours, finished = result.rdfprob, result.rdfprob.exit_status == 0
    cells = [str(result.case), _outcome(ours), _memory(ours.peak_bytes) if finished else ""]
    for peer in map(result.peers.get, BOTH):
        if peer is None or peer.exit_status or result.faults:
            cells += [_outcome(peer) if peer else "", ""]
        else:
            more = "> " if peer.exit_status is None else ""
            cells += [_outcome(peer), f"{more}{peer.seconds / ours.seconds:.1f}×"]
    checked = "**FAILED**" if result.faults else ", ".join(result.confirmed)
    return [*cells, *_target(result), "time limit" if ours.exit_status is None else checked]


def _target(result: processes.Result) -> tuple[str, str]:
    case, seconds = result.case, result.rdfprob.seconds
    if case.seconds is not None:
        return f"{case.seconds:g} s", _met(not result.faults and seconds <= case.seconds)
    if case.ahead is None:
        return "", ""
    name, factor = case.ahead
    target, peer = f"{factor:g}× {name}", result.peers.get(name)
    if result.faults:
        return target, _met(False)
    if peer is None or peer.exit_status:
        return target, "not known"
    met = peer.seconds >= factor * seconds
    return target, _met(met) if met or peer.exit_status == 0 else "not known"


def _growth_rows(results: Sequence[processes.Result]) -> Iterator[Row]:
    by_size = {(x.case.name, x.case.size or 0): x for x in results if x.case.name in _LINEAR}
    for (name, size), small in by_size.items():
        if (large := by_size.get((name, 10 * size))) is None:
            continue
        a, b = small.rdfprob, large.rdfprob
        cells = [f"`{name}`", f"{size:,} and {10 * size:,}", f"{_outcome(a)} and {_outcome(b)}"]
        if small.faults or large.faults:
            yield [*cells, "", "", ""]
        else:
            memory = f"{_memory(a.peak_bytes)} and {_memory(b.peak_bytes)}"
            growth = f"{b.seconds / a.seconds:.1f}×", f"{b.peak_bytes / a.peak_bytes:.1f}×"
            yield [*cells, growth[0], memory, growth[1]]


def _figure(
    result: stores.Result,
    step: str,
    title: str,
    base: str | None = None,
    most: float | None = None,
    memory: bool = False,
) -> Row:
    """`most` is the target: a multiple of the step `base`, or without one a time."""
    values, show = (result.peaks, _memory) if memory else (result.seconds, _time)
    most = most if result.case in CASES else None
    target = "" if most is None else f"{most:g}×" if base else f"{most * 1000:g} ms"
    if step not in values:
        outcome = "time limit" if result.stopped else "**FAILED**"
        return [str(result.case), title, "", "", target, target and _met(False), outcome]
    value, right = values[step] / (values[base] if base else 1), step not in result.wrong
    met = "" if most is None else _met(right and value <= most)
    checked = "" if memory or step == "load" else "closed form" if right else "**FAILED**"
    ratio = f"{value:.2f}×" if base else ""
    return [str(result.case), title, show(values[step]), ratio, target, met, checked]


def _store_rows(result: stores.Result) -> Iterator[Row]:
    yield _figure(result, "load", "Oxigraph's `bulk_load`")
    yield _figure(result, "all", "All answers", "load", 2)
    yield _figure(result, "first", "A new `Reasoner`'s first bound", "load", 0.1)
    yield _figure(result, "later", "Later bounds, median", None, 0.001)
    yield _figure(result, "load", "Peak memory of `bulk_load`", memory=True)
    yield _figure(result, "all", "Peak memory after all of these", "load", 2, memory=True)


def _possible_rows(result: stores.Result) -> Iterator[Row]:
    yield _figure(result, "alone", "The pattern alone")
    for shape, title in _SHAPES.items():
        yield _figure(result, shape, title, "alone", 2)
