"""Formulas, parameters and the heuristics made of them."""
