"""Fuzzes rdfprob's parsers with atheris.

    python -m tests.fuzz [TARGET...] [--seed 1] [--runs 500] [--keep FOLDER]

Each input must give a result or an rdfprob.Error, and reach no file, network or code. An input
that fails is saved in the folder of --keep, and --replay TARGET FILE runs it again.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
# The modules whose coverage guides each target. To instrument all would take longer than a run.
_GUIDES = {
    "rules": r"syntax\.",
    "manchester": r"syntax\.|reading\.class_text|model\.facets",
    "sparql": r"sparql\.(lexer|scanner|sizes)|answers\.(parsing|skeleton)",
    "alignment": r"alignments\.(alignment_format|corresp|merging|relations)|formats\.safe_xml",
    "sssom": r"alignments\.(sssom|corresp|merging|relations|names)|formats\.rows",
    "tables": r"formats\.(tables|rows|text)",
    "functional": r"formats\.owl",
    "owl_xml": r"formats\.(owl|safe_xml)",
}
_SECONDS_PER_INPUT, _BYTES_PER_INPUT = 60, 8192


def _fuzz(name, flags, folder):
    """Never returns, since libFuzzer ends its process."""
    import atheris

    files = (x.relative_to(ROOT).with_suffix("") for x in (ROOT / "rdfprob").rglob("*.py"))
    modules = [".".join(x.parts).removesuffix(".__init__") for x in files]
    guides = [x for x in modules if re.match(rf"rdfprob\.({_GUIDES[name]})", x)]
    others = [x for x in modules if x not in guides]
    with atheris.instrument_imports(["rdfprob"], others, enable_loader_override=False):
        for module in guides:
            __import__(module)
    from .mutation import Mutator
    from .targets import SEEDS, run, seeds

    (folder / "corpus").mkdir()
    # atheris.Mutate is a placeholder until the fuzzer starts.
    atheris.Setup(
        [name, *flags, str(folder / "corpus"), str(SEEDS / name)],
        lambda data: run(name, data, folder),
        custom_mutator=Mutator(seeds(name), lambda *given: atheris.Mutate(*given)),
    )
    atheris.Fuzz()


def _passes(name, arguments, folder):
    keep = arguments.keep.resolve() / f"fuzz-{name}-"
    flags = {"seed": arguments.seed, "runs": arguments.runs, "artifact_prefix": keep}
    flags |= {"timeout": _SECONDS_PER_INPUT, "max_len": _BYTES_PER_INPUT, "reload": 0}
    command = [sys.executable, "-m", "tests.fuzz", "--child", name, folder]
    start = os.times().children_user
    child = subprocess.run(
        [*command, *(f"-{flag}={value}" for flag, value in flags.items())],
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": str(arguments.seed)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    done = re.search(r"#(\d+)\s+DONE\s+cov: (\d+)", child.stdout)
    if child.returncode or not done:
        print(re.sub(r"(?m)^(#\d+\t|INFO: ).*\n", "", child.stdout), f"{name}: FAILED", sep="\n")
        return False
    seconds = os.times().children_user - start
    print(f"{name}: {done[1]} inputs, {done[2]} edges, {seconds:.0f} CPU seconds", flush=True)
    return True


def main():
    if sys.argv[1:2] == ["--child"]:
        _fuzz(sys.argv[2], sys.argv[4:], Path(sys.argv[3]))
    parser = argparse.ArgumentParser("python -m tests.fuzz", description=__doc__.splitlines()[0])
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(_GUIDES))
    parser.add_argument("--seed", type=int, default=1, help="above 0")
    parser.add_argument("--runs", type=int, default=500, help="inputs for each target")
    parser.add_argument("--keep", type=Path, default=Path(), help="the folder for failing inputs")
    parser.add_argument("--replay", nargs=2, metavar=("TARGET", "FILE"), help="run one input")
    arguments = parser.parse_args()
    for name in {*arguments.targets, *(arguments.replay or ())[:1]} - _GUIDES.keys():
        parser.error(f"there is no target {name}")
    results = []
    for name in arguments.replay[:1] if arguments.replay else arguments.targets or _GUIDES:
        with tempfile.TemporaryDirectory() as folder:
            if arguments.replay:
                from .targets import run

                run(name, Path(arguments.replay[1]).read_bytes(), Path(folder))
            else:
                results.append(_passes(name, arguments, folder))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
