"""Random option spaces, written for SMAC and for irace. ConfigSpace says what they mean."""

import math
import random
import shlex
from typing import NamedTuple

import pytest

from adssec.evolution.tuning import stepped
from adssec.heuristics.simplify import canonical
from adssec.outside.described import DescribedSolver

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")

REAL_RANGES = [(0.001, 0.004), (0.99, 0.9999), (0.5, 2.0), (0.01, 5000.0)]


class Option(NamedTuple):
    name: str
    kind: str
    # The choices, or the bounds.
    values: list
    default: object
    log: bool
    # Alternatives, each a list of (option, relation, values) that must all hold.
    when: list

    def listed(self):
        return range(self.values[0], self.values[1] + 1) if self.kind == "integer" else self.values

    def stretch(self, value):
        """The value itself, or for a real the fifth of the range that it is in."""
        if self.kind != "real":
            return value
        low, high, value = (math.log(x) if self.log else x for x in (*self.values, value))
        return min(int(5 * (value - low) / (high - low)), 4)


def random_option(draw, earlier):
    kind = draw.choice(["categorical", "ordinal", "integer", "real"])
    if kind == "real":
        values = list(draw.choice(REAL_RANGES))
    elif kind == "integer":
        values = [low := draw.choice([1, 3, 995]), low + draw.randint(1, 9)]
    else:
        words = ["5", "100", "20", "3"] if kind == "ordinal" else ["on", "no-x", "0", "luby"]
        values = draw.sample(words, draw.randint(1 + (kind == "ordinal"), 4))
    parts = draw.choice([0, 1, 1, 2]) if earlier[1:] else 0
    when = [
        [random_comparison(draw, each, parts) for each in draw.sample(earlier, draw.randint(1, 2))]
        for _ in range(parts)
    ]
    return Option(f"p{len(earlier)}", kind, values, draw.choice(values), draw.random() < 0.5, when)


def random_comparison(draw, option, alternatives):
    if option.kind == "real":
        low, high = option.values
        middle = math.sqrt(low * high) if option.log else (low + high) / 2
        return option, draw.choice("<>"), [round(middle, 5)]
    relations = ["=="] + ["<", ">"] * (option.kind != "categorical")
    # ConfigSpace cannot read a list in a condition that has both && and ||, and contradicts itself
    # on != for an inactive option.
    relations += ["in"] * (alternatives == 1) + ["!="] * (not option.when)
    relation, values = draw.choice(relations), option.listed()
    return option, relation, draw.sample(values, min(len(values), 2 if relation == "in" else 1))


def random_space(draw):
    options = []
    for _ in range(draw.randint(3, 6)):
        options.append(random_option(draw, options))
    discrete = [each for each in options if each.kind != "real"]
    pairs = [draw.sample(discrete, 2) for _ in range(2 if discrete[1:] else 0)]
    rules = [[(each, draw.choice(each.listed())) for each in pair] for pair in pairs]
    return options, [rule for rule in rules if any(each.default != v for each, v in rule)]


def joined(values):
    return ", ".join(map(str, values))


def condition(option, comparison):
    return " || ".join(" && ".join(comparison(*each) for each in part) for part in option.when)


def pcs_text(options, forbidden):
    def comparison(option, relation, values):
        right = f"{{{joined(values)}}}" if relation == "in" else values[0]
        return f"{option.name} {relation} {right}"

    lines = []
    for each in options:
        if each.kind in ("real", "integer"):
            domain = f"[{joined(each.values)}] [{each.default}]" + " log" * each.log
        else:
            domain = f"{{{joined(each.values)}}} [{each.default}]"
        lines.append(f"{each.name} {each.kind} {domain}")
    lines += [f"{each.name} | {condition(each, comparison)}" for each in options if each.when]
    lines += [f"{{{joined(f'{each.name}={v}' for each, v in rule)}}}" for rule in forbidden]
    return "\n".join(lines)


def irace_text(options, forbidden):
    def comparison(option, relation, values):
        if option.kind == "ordinal" and relation in "<>":
            place = option.values.index(values[0])
            values = option.values[:place] if relation == "<" else option.values[place + 1 :]
            relation = "in"
        if relation != "in":
            return f"{option.name} {relation} {values[0]!r}"
        return f"{option.name} %in% c({joined(map(repr, values))})" if values else "FALSE"

    lines = []
    for each in options:
        kind = each.kind[0] + ",log" * (each.log and each.kind in ("real", "integer"))
        when = f" | {condition(each, comparison)}" * bool(each.when)
        lines.append(f'{each.name} "--{each.name}=" {kind} ({joined(each.values)}){when}')
    rules = [" & ".join(comparison(each, "==", [v]) for each, v in rule) for rule in forbidden]
    return "\n".join([*lines, "[forbidden]", *rules])


def searched(space, options, steps):
    """As a search goes: a few steps from a parent, which is a child that brought a new value."""
    yield space.stock
    parents = {None: space.stock}
    free = [each for each in space.parameters.values() if each.evolves]
    for _ in range(steps):
        child = random.choice([*parents.values()])
        for each in random.choices(free, k=random.randint(1, 3)):
            child = child.with_parts({each.name: stepped(each, child.parameters[each.name])})
        if space.allows(child := canonical(child, space)):
            yield child
            for name, value in child.parameters.items():
                parents.setdefault((name, options[name].stretch(value)), child)


@pytest.mark.parametrize("form", [pcs_text, irace_text])
@pytest.mark.parametrize("seed", range(12))
def test_the_search_passes_just_the_settings_that_the_file_means(tmp_path, form, seed):
    from ConfigSpace import Configuration
    from ConfigSpace.read_and_write import pcs_new

    options, forbidden = random_space(random.Random(seed))
    oracle = pcs_new.read(pcs_text(options, forbidden).split("\n"))
    (tmp_path / "space").write_text(form(options, forbidden))
    (tmp_path / "s.toml").write_text('format = 1\nprogram = "/bin/true"\noptions_file = "space"\n')
    solver = DescribedSolver(tmp_path / "s.toml")
    by_name = {each.name: each for each in options}

    def passed(heuristic):
        pairs = (word[2:].split("=") for word in shlex.split(solver.command_line(heuristic))[1:-1])
        return {name: type(by_name[name].default)(text) for name, text in pairs}

    def stretches(setting):
        return {(name, by_name[name].stretch(value)) for name, value in setting.items()}

    oracle.seed(seed)
    unreached = set()
    for sample in oracle.sample_configuration(60):
        setting = {name: type(by_name[name].default)(value) for name, value in sample.items()}
        assert passed(solver.space.checked(setting)) == setting
        unreached |= stretches(setting)

    random.seed(seed)
    for number, heuristic in enumerate(searched(solver.space, by_name, 30_000)):
        # This refuses what is out of range, inactive, missing or forbidden.
        Configuration(oracle, values=(setting := passed(heuristic)))
        unreached -= stretches(setting)
        if number > 300 and not unreached:
            break
    assert not unreached
