"""Where the C++ sources and dataset descriptions are, and where builds are kept."""

import os
import tempfile
from pathlib import Path

from adssec.errors import AdssecError

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

SOLVER_TEMPLATES = _ROOT / "solver_templates"
DATASETS = _ROOT / "datasets"


def cache_folder() -> Path:
    default = Path(tempfile.gettempdir()) / f"adssec-cache-{os.getuid()}"
    folder = Path(os.environ.get("ADSSEC_CACHE") or default).absolute()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise AdssecError(f"cannot create {folder}: {error.strerror}; set ADSSEC_CACHE") from None
    # Programs are run from here, so it must not be a folder that someone else planted.
    if folder.lstat().st_uid != os.getuid():
        raise AdssecError(f"the cache {folder} belongs to another user; set ADSSEC_CACHE")
    return folder
