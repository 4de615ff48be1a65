"""The starter header keeps the semantics of formulas, in C and in C++."""

import subprocess
import sys

import pytest

from adssec.outside.hooks import SCORE_SPACE, render_header
from adssec.solvers.toolchain import compiler

# After four conflicts, with U = 2 and E = 1, bumps the first of two scores.
PROGRAM = r"""
#include <stdio.h>
#include "adssec.h"
int main(int count, char** words) {
  double scores[2] = {8, 1};
  adssec_state h;
  adssec_init(&h);
  h.f = atof(words[count - 1]);
  for (int k = 0; k < 4; k++) adssec_conflict(&h);
  adssec_learnt(&h, 0), adssec_learnt(&h, 900), adssec_learnt(&h, 0), adssec_removed(&h, 0);
  adssec_bump(&h, scores, 2, 0);
  printf("%.17g %.17g %.17g", scores[0], scores[1], h.g);
  adssec_free(&h);
}
"""


@pytest.mark.parametrize(
    ("language", "formula", "decay", "expected"),
    [
        ("c99", "1000 * U + 100 * E + i + f + g", 0.5, [2112.5, 1, 8]),
        ("c++11", "h4 - 10 * h8 + s / 0", 0.5, [-75, 1, 8]),
        ("c99", "s * 1e308 - s * 1e308", 0.5, [8, 1, 8]),
        ("c99", "0 - s * 1e308", 0.5, [-sys.float_info.max * 1e-100, 1e-100, 8e-100]),
        ("c99", "i", 2.0**-120, [4e-100, 1e-100, 2.0**360 * 1e-100]),
        # A fused multiply-add would keep the product's rounding error.
        ("gnu99", "f * f - 0.01", 0.1, [0.1 * 0.1 - 0.01, 1, 1000]),
    ],
)
def test_semantics(tmp_path, language, formula, decay, expected):
    (tmp_path / "adssec.h").write_text(render_header(SCORE_SPACE.checked({"score": formula})))
    (tmp_path / "main.c").write_text(PROGRAM)
    flags = ["-x", "c++" if "++" in language else "c", f"-std={language}", "-O2", "-march=native"]
    warnings = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run([*compiler(), *flags, *warnings, "main.c"], cwd=tmp_path, check=True)
    output = subprocess.check_output([tmp_path / "a.out", repr(decay)])
    assert list(map(float, output.split())) == expected
