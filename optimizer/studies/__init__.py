"""Load and run a study of any kind."""

from optimizer.studies.registry import KIND_NAMES, example_path, get_kind, load_study, parse_study, run

__all__ = ["KIND_NAMES", "example_path", "get_kind", "load_study", "parse_study", "run"]
