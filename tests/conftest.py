"""Most tests export a solver only because a run ends with one, so those are built quickly."""

import os
import shlex
from pathlib import Path

os.environ.setdefault("CXX", shlex.quote(str(Path(__file__).with_name("quick-compiler"))))
