"""Specialist simplifications: off in the stock solver, and switched on where they pay."""

from adssec.heuristics.parameter import Parameter

CONSTRAINT_GENES: tuple[Parameter, ...] = ()
