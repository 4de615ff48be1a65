"""Specialist ways to search: off in the stock solver, and switched on where they pay."""

from adssec.heuristics.parameter import Parameter, when

# fmt: off
SEARCH_GENES = (
    Parameter("local_search", "off", "local search in turns with CDCL: by the `flip` formula, by "
              "clause weights, or over finite domains",
              choices=("off", "probsat", "ddfw", "domains"), since=2),
    Parameter("local_search_share", 0.9, "its share of the work that it and CDCL do", 0.1, 0.99,
              scale="near-one", needs=when("local_search", "probsat", "ddfw", "domains"), since=2),
    Parameter("local_search_memory", 10.0, "weights are halved after this many additions for each "
              "domain", 0.1, 100_000, scale="log", needs=when("local_search", "domains"), since=3),
    Parameter("lookahead", False, "a lookahead search in turns with CDCL, for small hard formulas",
              since=2),
    Parameter("lookahead_share", 0.9, "its share of the work that it and CDCL do", 0.1, 0.99,
              scale="near-one", needs=when("lookahead"), since=2),
)
# fmt: on
