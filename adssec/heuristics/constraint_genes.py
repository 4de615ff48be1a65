"""Specialist simplifications: off in the stock solver, and switched on where they pay."""

from adssec.heuristics.parameter import Parameter, when

# fmt: off
CONSTRAINT_GENES: tuple[Parameter, ...] = (
    Parameter("symmetry", False, "find the formula's symmetries and break them; with a proof, "
              "only fix variables",
              needs=when("preprocess"), since=2),
    Parameter("symmetry_effort", 4000, "the most ticks to spend for each literal", 200, 50_000,
              scale="log", needs=when("symmetry"), since=2),
    Parameter("symmetry_length", 50, "the most variables on which one symmetry is broken", 1, 500,
              scale="log", needs=when("symmetry"), since=2),
    Parameter("xors", False, "solve XOR constraints by Gaussian elimination; with a proof, "
              "only refute them",
              needs=when("preprocess"), since=2),
    Parameter("xors_effort", 3000, "the most ticks to spend for each literal", 200, 50_000,
              scale="log", needs=when("xors"), since=2),
    Parameter("cardinality", False, "refute cardinality constraints by counting; writes no proof",
              needs=when("preprocess"), since=2),
    Parameter("cliques", False, "refute a clique of domains that has too few values, as in a "
              "colouring; writes no proof", needs=when("preprocess"), since=4),
    Parameter("enumerate", False, "solve a circuit with few free inputs by trying all their values",
              needs=when("preprocess"), since=3),
    Parameter("enumerate_effort", 60_000.0, "give way if that could take more millions of ticks",
              0.001, 1e7, scale="log", needs=when("enumerate"), evolves=False, since=3),
)
# fmt: on
