"""What the workers' hosts mean for a comparison: its memory limit, its cores and its warnings."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from adssec.errors import AdssecError
from adssec.runs.journal import Record
from adssec.workers.pool import Host
from adssec.workers.seats import memory_share


def check_cores(hosts: Sequence[Host], threads: int, say: Callable[[str], None]) -> None:
    """A run gets the cores of several workers of one host. Fewer would bend its wall-clock time."""
    roomiest = max(hosts, key=lambda host: min(host.cores, host.workers))
    if threads > roomiest.cores and roomiest.has_other_cores:
        raise AdssecError(
            f"solvers use {threads} threads, but the job is bound to {roomiest.cores} core(s) on "
            f"{roomiest.name}; give it more cores on one host, or lower --threads"
        )
    if threads > (most := min(roomiest.cores, roomiest.workers)):
        where = " on any host" if len(hosts) > 1 else ""
        what = "worker(s)" if most == roomiest.workers else "core(s)"
        say(f"warning: solvers use {threads} threads, but there are only {most} {what}{where}")


def memory_limit(
    hosts: Sequence[Host], threads: int, wanted: int | None, say: Callable[[str], None]
) -> int | None:
    """A job that outgrows its allocation is killed, so that is the limit unless one is given."""
    if not (share := memory_share(hosts)):
        return wanted
    share *= min(threads, max(host.workers for host in hosts))
    text = f"the job's allocation leaves {share} MB for each run"
    if wanted is None:
        say(f"{text}, so that is the limit; --memory sets another")
    elif wanted > share:
        say(f"warning: {text}, which is less than --memory allows")
    return wanted or share


def warn_of_processors(runs: Iterable[Record], say: Callable[[str], None]) -> None:
    pairs = defaultdict(set)
    for run in runs:
        if run.get("processor"):
            pairs[run["digest"], run["repeat"]].add(run["processor"])
    if len(kinds := set().union(*pairs.values())) < 2:
        return
    split = sum(len(processors) > 1 for processors in pairs.values())
    say(
        f"warning: the runs were made on different processors ({'; '.join(sorted(kinds))}), "
        + (
            f"and in {split} case(s) so were the solvers on one instance; use a new --run"
            if split
            else "so the speed-ups hold, but the times of different instances are not alike"
        )
    )
