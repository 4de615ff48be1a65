"""The built-in engine's parameters, declared once. The defaults are the `modern` template."""

from adssec.heuristics.parameter import Parameter

ENGINE_PARAMETERS = (
    Parameter("decay", 0.95, "the score decay, f", 0.7, 0.9999, scale="near-one"),
    Parameter("preprocess", True, "simplify the formula before the search"),
)
