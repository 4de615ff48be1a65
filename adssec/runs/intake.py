"""The first stage: checking every file, and splitting them into training, validation and test."""

import os
from collections.abc import Iterable, Sequence

from adssec.errors import AdssecError, capped
from adssec.instances.collect import collect_instances
from adssec.instances.split import group_of, split_instances
from adssec.runs.folder import GENERATED
from adssec.runs.journal import Record
from adssec.runs.session import Session

_FEWEST_FOR_TEST = 6
_FEWEST_FOR_VALIDATION = 10


def take_in(session: Session) -> None:
    if session.records["instances"]:
        _check_unchanged(session)
        return
    generated = session.run.folder / GENERATED
    paths = [str(path) for path in collect_instances(session.run.sources, generated, session.say)]
    chosen = collect_instances(session.settings.test, generated, session.say)
    held_out = [str(path) for path in chosen]
    found = _inspect(session, dict.fromkeys([*held_out, *paths]))
    say_some(session, [f"warning: {text}" for each in found for text in each["warnings"]])

    distinct: dict[str, Record] = {}
    for each in found:
        distinct.setdefault(each["hash"], each)
    say_some(
        session,
        [
            f"dropped {each['path']}: it is the same formula as {distinct[each['hash']]['path']}"
            for each in found
            if distinct[each["hash"]] is not each
        ],
    )
    sets = _split(session, list(distinct.values()), set(held_out))
    home = session.run.folder.resolve()
    instances = [
        {name: each[name] for name in ("path", "hash", "variables", "clauses")}
        | {
            "relative": os.path.relpath(each["path"], home),
            "group": group_of(each["path"], session.settings.group),
            "set": sets[each["path"]],
        }
        for each in distinct.values()
    ]
    session.write({"type": "instances", "instances": instances})


def say_some(session: Session, lines: Sequence[str]) -> None:
    for line in capped(lines):
        session.say(line)


def _inspect(session: Session, paths: Iterable[str]) -> list[Record]:
    accept = session.settings.accept_truncated
    tasks = [{"kind": "inspect", "path": path, "accept_truncated": accept} for path in paths]
    results = {number: done.result for number, done in session.do(enumerate(tasks))}
    found = [results[number] for number in range(len(tasks))]
    errors = [each["error"].strip() for each in found if "error" in each]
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


def _split(session: Session, instances: Sequence[Record], held_out: set[str]) -> dict[str, str]:
    settings = session.settings

    def group(path: str) -> str:
        return group_of(path, settings.group)

    seen = set(session.run.seen)
    shaped = {group(each["path"]) for each in instances if each["hash"] in seen}
    tested = {group(path) for path in held_out}
    if shaped & tested:
        raise AdssecError("the run in --start learnt from some --test instances; test on others")
    rest = [each["path"] for each in instances if each["path"] not in held_out]
    if siblings := [path for path in rest if group(path) in tested]:
        raise AdssecError(f"{siblings[0]} has a sibling in --test; move one of them")
    if not rest:
        raise AdssecError("every instance is in --test, so none is left to train on; add others")

    sets = dict.fromkeys(held_out, "test")
    groups, test_share = len(set(map(group, rest))), 0.0
    fresh = [path for path in rest if group(path) not in shaped]
    if not held_out and fresh and len(rest) >= _FEWEST_FOR_TEST and groups > 1:
        test_share = min(1.0, settings.test_share * len(rest) / len(fresh))
    if test_share:
        shares = [1 - test_share, test_share]
        sets |= dict.fromkeys(
            split_instances(fresh, shares, settings.seed, settings.group)[1], "test"
        )

    left = [path for path in rest if path not in sets]
    share = min(0.9, settings.validation_share * len(rest) / len(left))
    shares = [1 - share, share if len(rest) >= _FEWEST_FOR_VALIDATION else 0]
    training, validation = split_instances(left, shares, settings.seed + 1, settings.group)
    return sets | dict.fromkeys(training, "training") | dict.fromkeys(validation, "validation")
