"""The first stage: checking every file, and splitting them into sets."""

import os
import random
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from adssec.errors import AdssecError, capped
from adssec.instances.collect import collect_instances
from adssec.instances.groups import describe_joins, find_groups
from adssec.runs.application import inputs_of
from adssec.runs.findings import counted
from adssec.runs.folder import GENERATED
from adssec.runs.journal import Record
from adssec.runs.session import Session
from adssec.stages.sets import assign_sets

_INTAKE_SHARE, _LEAST_SAMPLE = 0.1, 100


def take_in(session: Session) -> None:
    if session.records["instances"]:
        _check_unchanged(session)
        return
    paths, held_out = (_collect(session, s) for s in (session.run.sources, session.settings.test))
    found = _inspect_sample(session, held_out, paths)
    say_some(session, [f"warning: {text}" for each in found for text in each["warnings"]])

    noun = "input" if session.run.app else "formula"
    distinct: dict[str, Record] = {}
    for each in found:
        distinct.setdefault(each["hash"], each)
    say_some(
        session,
        [
            f"dropped {each['path']}: it is the same {noun} as {distinct[each['hash']]['path']}"
            for each in found
            if distinct[each["hash"]] is not each
        ],
    )
    # Near-copies are told by their clauses, so a program's inputs go by their names alone.
    by_name = session.settings.group or "^$" * bool(session.run.app)
    groups = find_groups(list(distinct.values()), by_name)
    if by_name != session.settings.group:
        session.say("each input counts as unrelated to the others; if some are alike, give --group")
    if not session.settings.group:
        say_some(session, describe_joins(groups))
    sets = assign_sets(session, list(distinct.values()), groups, set(held_out) & groups.keys())
    home = session.run.folder.resolve()
    instances = [
        {name: each[name] for name in ("path", "hash", "variables", "clauses")}
        | {
            "relative": os.path.relpath(each["path"], home),
            "group": groups[each["path"]],
            "set": sets[each["path"]],
        }
        for each in distinct.values()
    ]
    session.write({"type": "instances", "instances": instances})


def _collect(session: Session, sources: Sequence[str]) -> list[str]:
    if session.run.app:
        return list(map(str, inputs_of(sources, session.run.app)))
    return list(map(str, collect_instances(sources, session.run.folder / GENERATED, session.say)))


def say_some(session: Session, lines: Sequence[str]) -> None:
    for line in capped(lines):
        session.say(line)


def _inspect_sample(session: Session, held_out: list[str], paths: list[str]) -> list[Record]:
    """All the files, or as many of them as fit a share of the time."""
    places = {path: place for place, path in enumerate(dict.fromkeys([*held_out, *paths]))}
    draws = random.Random(session.settings.seed)
    turns = zip_longest(*(draws.sample(side, len(side)) for side in (held_out, paths)))
    order = dict.fromkeys(path for turn in turns for path in turn if path)
    deadline = session.now() + _INTAKE_SHARE * session.end
    timely = (p for n, p in enumerate(order) if n < _LEAST_SAMPLE or not session.is_past(deadline))
    session.say(f"checking {counted(len(order), 'file')}")
    found = _inspect(session, timely, not session.settings.group)
    if len(found) < len(order):
        session.say(
            f"the time allows a random sample of {len(found):,} of them, which the run uses"
        )
    return sorted(found, key=lambda each: places[each["path"]])


def _inspect(session: Session, paths: Iterable[str], sketch: bool = False) -> list[Record]:
    common: Record = {"kind": "inspect", "accept_truncated": session.settings.accept_truncated}
    common |= {"command": session.run.app} if session.run.app else {}
    tasks = enumerate(common | {"path": path, "sketch": sketch} for path in paths)
    results = {number: done.result for number, done in session.do("checking files", tasks)}
    found = [results[number] for number in sorted(results)]
    errors = sorted(each["error"].strip() for each in found if "error" in each)
    if len(errors) == 1:
        raise AdssecError(errors[0])
    if errors:
        listed = "".join(f"\n  {error}" for error in capped(errors))
        raise AdssecError(f"{len(errors)} files cannot be used; repair or remove them:{listed}")
    return found


def _check_unchanged(session: Session) -> None:
    found = _inspect(session, map(session.run.locate, session.instances))
    pairs = zip(found, session.instances, strict=True)
    changed = [
        now["path"] for now, old in pairs if old["hash"] not in (now["hash"], now["former_hash"])
    ]
    if changed:
        names = ", ".join(capped(changed))
        raise AdssecError(f"changed since the run began: {names}; restore, or start a new run")
