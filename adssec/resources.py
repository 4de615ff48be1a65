"""Where the C++ sources and dataset descriptions are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

SOLVER_TEMPLATES = _ROOT / "solver_templates"
DATASETS = _ROOT / "datasets"
