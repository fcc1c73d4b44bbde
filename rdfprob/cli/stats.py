"""The table that `--stats` prints."""

from rdfprob.model.recording import STAGES, Recording


def stats(recording: Recording, seconds: float) -> str:
    """`seconds` is the time of the whole command, of which the stages have a part each."""
    rows, rest = [("stage", "seconds", "sizes", "routes")], seconds
    for name in STAGES:
        if (figures := recording.figures.get(name)) is not None:
            # After Ctrl-C the work may still be counting, so these are copies.
            sizes, routes = dict(figures.sizes), dict(figures.routes)
            rest -= figures.seconds
            rows.append((name, f"{figures.seconds:.3f}", _counts(sizes), _counts(routes)))
    rows += [("other", f"{max(rest, 0):.3f}", "", ""), ("total", f"{seconds:.3f}", "", "")]
    widths = [max(len(row[column]) for row in rows) for column in range(3)]
    lines = (
        f"{name:<{widths[0]}}  {time:>{widths[1]}}  {sizes:<{widths[2]}}  {routes}"
        for name, time, sizes, routes in rows
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items() if count)
