"""Follows the tutorial word for word, in an empty folder, with the installed commands."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[1] / "docs/tutorial.md").read_text(encoding="utf-8")
BLOCK = re.compile(r"(?:Save this as\s`([^`]+)`:\n\n)?```(\w+)\n(.*?)```", re.S)


@pytest.mark.slow
def test_each_command_prints_what_the_page_shows(tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    ran = 0
    for name, language, text in BLOCK.findall(PAGE):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                done = subprocess.run(
                    command,
                    shell=True,
                    cwd=tmp_path,
                    env={**os.environ, "PATH": path},
                    capture_output=True,
                    encoding="utf-8",
                )
                assert (done.stdout, done.stderr) == (shown, ""), command
                assert done.returncode == ("is inconsistent" in shown), command
                ran += 1
        else:
            assert "pip install" in text, "only the installation is left to the caller"
    assert ran == PAGE.count("\n$ ")
