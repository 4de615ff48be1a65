"""Specialist ways to search: off in the stock solver, and switched on where they pay."""

from adssec.heuristics.parameter import Parameter, when

# fmt: off
SEARCH_GENES = (
    Parameter("local_search", "off", "local search in turns with CDCL: by the `flip` formula, or "
              "by clause weights", choices=("off", "probsat", "ddfw"), since=2),
    Parameter("local_search_share", 0.9, "its share of the work that it and CDCL do", 0.1, 0.99,
              scale="near-one", needs=when("local_search", "probsat", "ddfw"), since=2),
    Parameter("lookahead", False, "a lookahead search in turns with CDCL, for small hard formulas",
              since=2),
    Parameter("lookahead_share", 0.9, "its share of the work that it and CDCL do", 0.1, 0.99,
              scale="near-one", needs=when("lookahead"), since=2),
)
# fmt: on
