"""Fixtures that several of the engine's test files use."""

import os
import shlex
import subprocess
from pathlib import Path

import pytest

from adssec.resources import SOLVER_TEMPLATES
from tests.engine.preprocessor import Driver


@pytest.fixture(scope="session")
def preprocess(tmp_path_factory):
    """CXXFLAGS=-fsanitize=address,undefined runs these tests under the sanitisers."""
    folder = tmp_path_factory.mktemp("preprocess")
    sources = [
        Path(__file__).with_name("preprocess_driver.cpp"),
        SOLVER_TEMPLATES / "formula" / "proof.cpp",
        *sorted((SOLVER_TEMPLATES / "preprocess").glob("*.cpp")),
    ]
    # One translation unit reads the standard headers once.
    (folder / "all.cpp").write_text("".join(f'#include "{source}"\n' for source in sources))
    flags = ["-std=c++17", "-Wall", "-Wextra", "-Werror", "-D_GLIBCXX_ASSERTIONS"]
    flags += shlex.split(os.environ.get("CXXFLAGS", ""))
    subprocess.run(
        ["g++", *flags, "-I", SOLVER_TEMPLATES, "all.cpp", "-o", "driver"], cwd=folder, check=True
    )
    proof = folder / "proof.drat"
    proof.touch()
    with subprocess.Popen(
        [folder / "driver", proof], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        yield Driver(process, proof)
    assert process.returncode == 0
