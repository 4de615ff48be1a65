"""Groups of siblings: the files that count as one piece of evidence, and are never split."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from adssec.errors import AdssecError
from adssec.instances.near_copies import near_copies

_NAMES_SHOWN = 6


def group_of(path: str, group: str | None) -> str:
    """What `group` matches in the file's name, or else the path: a group of one.

    If the expression captures anything, only the captured parts count.
    """
    if not group:
        return path
    try:
        match = re.search(group, PurePath(path).name)
    except re.error as error:
        raise AdssecError(f"the group '{group}' is not a regular expression: {error}") from None
    if not match:
        return path
    return "/".join(part for part in match.groups() if part) or match[0] or path


def find_groups(files: Sequence[Mapping[str, Any]], group: str | None) -> dict[str, str]:
    """Each inspected file's group, by path: by `group`, or without one by the files' sketches."""
    if group:
        return {each["path"]: group_of(each["path"], group) for each in files}
    # The order decides between candidates that are level, so it must not depend on the caller.
    files = sorted(files, key=lambda each: (PurePath(each["path"]).name, each["path"]))
    return {files[n]["path"]: files[min(part)]["path"] for part in near_copies(files) for n in part}


def describe_joins(groups: Mapping[str, str]) -> list[str]:
    """A heading and a line for each group of near-copies, or nothing if there are none."""
    members: dict[str, list[str]] = {}
    for path, group in sorted(groups.items()):
        members.setdefault(group, []).append(PurePath(path).name)
    joined = [names for names in members.values() if len(names) > 1]
    lines = [
        f"  {', '.join(names[:_NAMES_SHOWN])}"
        + (f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else "")
        for names in joined
    ]
    heading = (
        f"joined near-copies, so {len(groups)} files count as {len(members)} group(s); "
        "--group overrides this, and --group '.*' joins none:"
    )
    return [heading, *lines] if joined else []
