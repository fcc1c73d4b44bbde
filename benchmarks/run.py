"""Times rdfprob beside its peers, checks the answers and prints Markdown tables.

The exit status is 1 if an answer is wrong, if rdfprob gave none, or if a peer failed. A missed
target, or a peer that runs out of time, is only shown.
"""

import argparse
import compileall
import sys
import tempfile
from pathlib import Path

from benchmarks import cases, lubm, nl27k, peers, processes, report, stores
from benchmarks.cases import Case
from benchmarks.measure import hardware


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.run", description=__doc__)
    add = parser.add_argument
    add("rows", nargs="*", metavar="NAME[:SIZE]", help=f"{', '.join(cases.NAMES)}; by default all")
    add("--lubm", type=Path, metavar="DIR", help="LUBM's data; see benchmarks/lubm.py")
    add("--nl27k", type=Path, metavar="DIR", help="NL27k's data; see benchmarks/nl27k.py")
    add("--peer", action="append", choices=cases.BOTH, help="run only this peer")
    add("--no-peer", action="store_true", help="run no peer")
    add("--peer-python", type=Path, default=sys.executable, help="the Python that has the peers")
    for flag, default, meaning in (
        ("--limit", 120, "rdfprob; a row on a loaded store has three times as much"),
        ("--peer-limit", 120, "the peer that a row's target names"),
        ("--other-peer-limit", 20, "any other peer"),
    ):
        add(flag, type=float, default=default, metavar="SECONDS", help=f"for {meaning} ({default})")
    return parser


def _chosen(arguments: argparse.Namespace) -> list[Case]:
    """Raises ValueError before anything has run."""
    folders = {"lubm": arguments.lubm, "nl27k": arguments.nl27k}
    needed = lubm.files(arguments.lubm) if arguments.lubm else []
    needed += [arguments.nl27k / name for name in nl27k.FILES if arguments.nl27k]
    for path in needed:
        if not path.is_file():
            raise ValueError(f"{path} is missing")
    chosen = []
    for case in [case for row in arguments.rows for case in cases.named(row)] or cases.CASES:
        data = case.name.partition("-")[0]
        if folders.get(data, "none needed") is not None:
            chosen.append(case)
        elif arguments.rows:
            raise ValueError(f"{case.name} needs --{data} DIR")
        else:
            print(f"Leaving out {case}, which needs --{data} DIR", file=sys.stderr)
    return list(dict.fromkeys(chosen))


def main(argv: list[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_intermixed_args(argv)
    try:
        chosen = _chosen(arguments)
    except ValueError as error:
        parser.error(str(error))
    allowed = () if arguments.no_peer else arguments.peer or cases.BOTH
    versions = []
    used = tuple(peer for peer in allowed if any(peer in case.peers for case in chosen))
    for peer in used:
        if (found := peers.versions(peer, arguments.peer_python)) is None:
            parser.error(f"{peer} is missing: run `make bench`, or pass --peer-python or --no-peer")
        versions.append(found)
    limits = arguments.limit, arguments.peer_limit, arguments.other_peer_limit
    setup = processes.Setup(*limits, used, arguments.peer_python, arguments.lubm, arguments.nl27k)

    # As installing does, and did for the peers. With PYTHONDONTWRITEBYTECODE nothing else would.
    compileall.compile_dir(processes.ROOT / "rdfprob", quiet=2)
    whole: list[processes.Result] = []
    loaded: list[stores.Result] = []
    failed = False
    for case in chosen:
        print(f"Running {case.name}{f':{case.size}' if case.size else ''}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            if case.name in ("store", "possible"):
                loaded.append(stores.run(case, Path(folder), 3 * setup.limit))
                faults = loaded[-1].faults
            else:
                whole.append(processes.run(case, Path(folder), setup))
                ran = whole[-1].peers.items()
                faults = whole[-1].faults + [f"{x} {y.failure()}" for x, y in ran if y.exit_status]
        failed |= bool(faults)
        for fault in faults:
            print(f"  {fault}", file=sys.stderr)
    print(report.tables(whole, loaded))
    print(
        "Wall times of one run each, or the median of five where the first takes under 2 s. "
        f"{', '.join([hardware(), *versions])}."
    )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
