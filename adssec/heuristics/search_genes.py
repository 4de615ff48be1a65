"""Specialist ways to search: off in the stock solver, and switched on where they pay."""

from adssec.heuristics.parameter import Parameter

SEARCH_GENES: tuple[Parameter, ...] = ()
