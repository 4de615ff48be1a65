"""Most tests export a solver only because a run ends with one, so those are built quickly."""

import os
import shlex
import tempfile
from pathlib import Path

os.environ.setdefault("CXX", shlex.quote(str(Path(__file__).parent / "quick" / "compiler")))
# The first process makes the folder, and its workers inherit it.
if "ADSSEC_TEST_BUILDS" not in os.environ:
    builds = tempfile.TemporaryDirectory(prefix="adssec-tests-")
    os.environ["ADSSEC_TEST_BUILDS"] = builds.name
