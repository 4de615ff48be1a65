"""Which instances train, which are kept for the test, and which pick a portfolio's members."""

import random
from collections.abc import Mapping, Sequence

from adssec.errors import AdssecError
from adssec.evidence import FEWEST_GROUPS
from adssec.instances.draws import shuffled
from adssec.instances.split import split_instances
from adssec.runs.journal import Record
from adssec.runs.session import Session
from adssec.runs.settings import Settings

FEWEST_FOR_SEARCH = 2
_FEWEST_FOR_TEST = 6
_FEWEST_FOR_VALIDATION = 10


def assign_sets(
    session: Session, instances: Sequence[Record], groups: Mapping[str, str], held_out: set[str]
) -> dict[str, str]:
    """Each path's set. `held_out` are the paths that --test names."""
    settings, seen = session.settings, set(session.run.seen)
    shaping = {each["path"] for each in instances if seen & {each["hash"], each["former_hash"]}}
    rest = [each["path"] for each in instances if each["path"] not in held_out]
    if held_out:
        _check_held_out(session, groups, held_out, rest, shaping)
        test = sorted(held_out)
    else:
        test = _draw_test(session, groups, rest, shaping)

    left = sorted(set(rest) - set(test))
    share = min(0.9, settings.validation_share * len(rest) / len(left))
    validates = session.run.command == "portfolio" and len(rest) >= _FEWEST_FOR_VALIDATION
    shares = [1 - share, share * validates]
    training, validation = split_instances(left, shares, settings.seed + 1, groups)
    if len(training) < FEWEST_FOR_SEARCH:
        training, validation = left, []
    named = {"training": training, "validation": validation, "test": test}
    return {path: name for name, paths in named.items() for path in paths}


def _check_held_out(
    session: Session,
    groups: Mapping[str, str],
    held_out: set[str],
    rest: list[str],
    shaping: set[str],
) -> None:
    """Siblings by content only get a warning: the user may mean to test on larger bounds."""
    tested, by_name = {groups[path] for path in held_out}, bool(session.settings.group)
    if shaping & held_out or (by_name and any(groups[path] in tested for path in shaping)):
        raise AdssecError("what --start names learnt from some --test instances; test on others")
    if not rest:
        raise AdssecError("every instance is in --test, so none is left to train on; add others")
    if siblings := [path for path in rest if groups[path] in tested]:
        if by_name:
            raise AdssecError(f"{siblings[0]} has a sibling in --test; move one of them")
        session.say(f"warning: {siblings[0]} has a near-copy in --test, which flatters the result")


def _draw_test(
    session: Session, groups: Mapping[str, str], paths: list[str], shaping: set[str]
) -> list[str]:
    settings, shaped = session.settings, {groups[path] for path in shaping}
    fresh = [path for path in paths if groups[path] not in shaped]
    if not fresh:
        session.say("what --start names learnt from all these instances, so none can test it")
    if not fresh or len(paths) < _FEWEST_FOR_TEST or len(set(groups.values())) == 1:
        return []
    share = min(1.0, settings.test_share * len(paths) / len(fresh))
    kept, test = split_instances(fresh, [1 - share, share], settings.seed, groups)
    # A claim is worth up to half of the groups, unless the user has said how many it may take.
    if (
        settings.test_share == Settings.test_share
        and len(set(groups.values())) >= 2 * FEWEST_GROUPS
    ):
        spare = shuffled(random.Random(settings.seed), dict.fromkeys(groups[p] for p in kept))
        wanted = spare[: max(FEWEST_GROUPS - len({groups[path] for path in test}), 0)]
        test += [path for path in kept if groups[path] in wanted]
        kept = [path for path in kept if groups[path] not in wanted]
    # One large group may have drawn nearly everything.
    return test if len(paths) - len(test) >= FEWEST_FOR_SEARCH else kept
