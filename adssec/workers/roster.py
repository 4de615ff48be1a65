"""Which workers are free, which are left out, and which of them suit a task."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence

from adssec.workers.seats import Seat, hosts_of

# Of each kind of news: a bad node has as many bad workers as cores.
_LINES_FOR_A_HOST = 4


class Roster:
    def __init__(
        self, seats: Sequence[Seat], master: Seat, remote: bool, warn: Callable[[str], None]
    ) -> None:
        self.seats = seats
        self.hosts = hosts_of(seats, master)
        self._master = master
        self._remote = remote
        self._warn = warn
        self.usable = set(range(len(seats)))
        # In the order of a stack: the one that finished last is awake and has warm caches.
        self.idle = dict.fromkeys(reversed(range(len(seats))))
        # Why each is left out. The silent ones may come back.
        self.left_out: dict[int, str] = {}
        self.silent: set[int] = set()
        self._lines: Counter[tuple[str, str]] = Counter()
        self._members = defaultdict(list)
        for worker, seat in enumerate(seats):
            self._members[seat.host].append(worker)

    def host(self, worker: int) -> str:
        return self.seats[worker].host

    def name(self, worker: int) -> str:
        if self._remote:
            return f"rank {worker + 1} on {self.host(worker)}"
        return f"worker {worker + 1}"

    def tell(self, worker: int, news: str) -> None:
        topic = self.host(worker), re.split(r"[:\d]", news)[0]
        self._lines[topic] += 1
        if self._lines[topic] <= _LINES_FOR_A_HOST:
            self._warn(f"{self.name(worker)} {news}")

    def sum_up(self) -> None:
        if self.left_out:
            counts = Counter(map(self.host, self.left_out))
            places = ", ".join(f"{count} on {host}" for host, count in sorted(counts.items()))
            self._warn(f"{len(self.left_out)} of {len(self.seats)} workers were left out: {places}")

    def leave_out(self, worker: int, reason: str, silent: bool = False) -> None:
        if worker in self.usable:
            self.usable.remove(worker)
            self.idle.pop(worker, None)
            self.left_out[worker] = reason
            # The cause often stands last, after long paths.
            text = " ".join(reason.split())
            text = text if len(text) <= 600 else f"{text[:300]} ... {text[-300:]}"
            self.tell(worker, f"is left out: {text}")
            if silent:
                self.silent.add(worker)
                # The whole host may be gone.
                self.put_last(self._members[self.host(worker)])

    def welcome_back(self, worker: int) -> None:
        self.silent.remove(worker)
        self.usable.add(worker)
        del self.left_out[worker]
        self.tell(worker, "answers again")

    def release(self, worker: int) -> None:
        if worker in self.usable:
            self.idle[worker] = None

    def put_last(self, workers: Iterable[int]) -> None:
        self.idle = dict.fromkeys(w for w in workers if w in self.idle) | self.idle

    def others_than(self, tried: Collection[int], doubted: Collection[int] = ()) -> set[int]:
        """The best workers for a second try: if possible on other hosts, and in no doubt."""
        untried, hosts = self.usable.difference(tried), set(map(self.host, tried))
        sound = untried.difference(doubted)
        return {worker for worker in sound if self.host(worker) not in hosts} or sound or untried

    def take(self, count: int = 1, among: Collection[int] | None = None) -> list[int]:
        """Idle workers of one host: this many, or all of the largest if no host has so many."""
        if count == 1 and among is None:
            return [self.idle.popitem()[0]] if self.idle else []
        if count > 1:
            among = self.usable if among is None else among
            roomy = {host.name for host in self.hosts if host.cores >= count}
            among = {worker for worker in among if self.host(worker) in roomy} or among
            sizes = Counter(map(self.host, among))
            count = min(count, max(sizes.values(), default=1))
        by_host: defaultdict[str, list[int]] = defaultdict(list)
        for worker in reversed(self.idle):
            if among is None or worker in among:
                (team := by_host[self.host(worker)]).append(worker)
                if len(team) == count:
                    for member in team:
                        del self.idle[member]
                    return team
        return []

    def cores_for(self, team: Sequence[int], count: int) -> list[int]:
        """The team's own cores, and if ranks are bound to too few, others of the job's."""
        host = self.host(team[0])
        others = [self.seats[worker] for worker in self._members[host]]
        cores = {core for worker in team for core in self.seats[worker].cores}
        for seat in [self._master, *others]:
            if len(cores) < count and seat.host == host:
                cores.update(seat.cores)
        return sorted(cores)

    def with_a_core_to_spare(self) -> set[int]:
        """The workers of hosts on which fewer tasks run than there are cores."""
        busy = Counter(self.host(worker) for worker in self.usable if worker not in self.idle)
        roomy = (host.name for host in self.hosts if busy[host.name] < host.cores)
        return {worker for name in roomy for worker in self._members[name]}

    def of_host(self, name: str) -> Sequence[int]:
        return self._members[name]
