"""Prints pip constraints that hold each dependency at the lowest version that we allow."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [x for extra in project["optional-dependencies"].values() for x in extra]
for requirement in project["dependencies"] + extras:
    if not requirement.startswith(f"{project['name']}["):
        found = re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
        if found is None:
            raise SystemExit(f"{requirement} states no lowest version")
        print(f"{found[1]}=={found[2]}")
