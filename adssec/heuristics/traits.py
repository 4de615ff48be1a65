"""Traits: the static terminals, which say what a variable looks like in the input formula.

They are shares, ranks and logarithms, so that they carry from small instances to large ones.
"""

from typing import NamedTuple


class Trait(NamedTuple):
    meaning: str
    # The field of the engine's `Needs` that has it found.
    group: str
    # How a report calls the variables on which it is high, and low.
    high: str
    low: str


# fmt: off
TRAITS = {
    "degree": Trait("log2 of the number of clauses that hold the variable", "shapes",
                    "are in many clauses", "are in few clauses"),
    "rank": Trait("the share of variables that are in fewer clauses", "shapes",
                  "rank high by frequency", "rank low by frequency"),
    "sign": Trait("from -1, if it occurs only negatively, to 1", "shapes",
                  "lean positive", "lean negative"),
    "binary_pos": Trait("the share of its occurrences that are positive and in binary clauses",
                        "shapes", "are often positive in binary clauses",
                        "are seldom positive in binary clauses"),
    "binary_neg": Trait("the share that are negative and in binary clauses", "shapes",
                        "are often negative in binary clauses",
                        "are seldom negative in binary clauses"),
    "ternary": Trait("the share that are in clauses of three literals", "shapes",
                     "are often in ternary clauses", "are seldom in ternary clauses"),
    "width": Trait("log2 of the size of its longest clause", "shapes",
                   "are in a long clause", "are in short clauses only"),
    "around": Trait("the mean degree of the other variables in its clauses", "shapes",
                    "have frequent neighbours", "have rare neighbours"),
    "place": Trait("its number in the file, from 0 to 1", "shapes",
                   "come late in the file's numbering", "come early in the file's numbering"),
    "gate": Trait("1 if it is the output of a gate, else 0", "gates",
                  "are outputs of gates", "are not outputs of gates"),
    "height": Trait("its depth in the circuit, from 0 at the inputs to 1", "gates",
                    "are near the circuit's outputs", "are near the circuit's inputs"),
    "fanout": Trait("log2 of one more than the number of gates that read it", "gates",
                    "feed many gates", "feed few gates"),
    "choice": Trait("1 if it is in an at-most-one constraint, else 0", "choices",
                    "are in an at-most-one constraint", "are in no at-most-one constraint"),
    "parity": Trait("1 if it is in an XOR constraint, else 0", "parities",
                    "are in an XOR constraint", "are in no XOR constraint"),
    "reach": Trait("its distance from the unit clauses, from 0 to 1", "distances",
                   "are far from the unit clauses", "are near the unit clauses"),
    "step": Trait("its time step in an unrolled problem, from 0 to 1", "steps",
                  "are in late time steps", "are in early time steps"),
}
# fmt: on

# These stay as they are when variables are renamed and clauses shuffled.
SHAPES = tuple(name for name, each in TRAITS.items() if each.group == "shapes" and name != "place")
