"""Compiles the translations and puts the top-level resource folders into the wheel."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ResourceHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        runpy.run_path(str(Path(self.root) / "tools" / "catalogues.py"))["compile_catalogues"]()
        if version != "editable":
            for folder in ("templates", "static", "examples", "locale/es/LC_MESSAGES"):
                build_data["force_include"][folder] = f"optimizer/_resources/{folder}"
