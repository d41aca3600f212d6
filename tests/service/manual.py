"""The commands that docs/operating.md gives, for tests to run as they are written."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.processes import ROOT

MANUAL = (ROOT / "docs" / "operating.md").read_text()
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


def commands_under(heading):
    """The lines of each shell block in that section."""
    section = MANUAL.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [block.splitlines() for block in re.findall(r"```sh\n(.*?)```", section, re.DOTALL)]


def run_shell(lines, env, folder):
    done = subprocess.run(["sh", "-ec", "\n".join(lines)], env=env, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
