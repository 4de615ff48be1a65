"""PySAT's MaxSAT solver RC2, as it is, on our solver: python maxsat.py FILE.wcnf [SOLVER]"""

import sys

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import adssec

name = sys.argv[2] if len(sys.argv) > 2 else "adssec"
if name == "adssec":
    adssec.register_with_pysat()
with RC2(WCNF(from_file=sys.argv[1]), solver=name) as rc2:
    print("s UNSATISFIABLE" if rc2.compute() is None else f"o {rc2.cost}\ns OPTIMUM FOUND")
