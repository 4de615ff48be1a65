"""The default search: it books each run for the race and the model, and says who stays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import fmean
from typing import cast

from adssec.errors import AdssecError
from adssec.evaluation.runs import PAR, answer_of
from adssec.evolution.agenda import Agenda
from adssec.evolution.cases import Cases
from adssec.evolution.edits import Edit
from adssec.evolution.features import Describer
from adssec.evolution.giving_way import giving_way
from adssec.evolution.guide import Guide
from adssec.evolution.population import Population
from adssec.evolution.problem import Clock, Finalist, Job, Problem, Record
from adssec.evolution.race import PART_PRICE, Race
from adssec.evolution.sampler import Sampler
from adssec.evolution.screening import pinned_parts
from adssec.evolution.table import Contender, paired
from adssec.evolution.variation import Variation
from adssec.heuristics.named import can_give_way
from adssec.records import PRUNING, Evaluation, Fate, Standing, is_child
from adssec.solvers.interface import SOLVED, Outcome

# So many challengers wait for their turn, and one more for every other worker.
_WAITING = 16
# Runs that agree in these have made the same search.
_PATH = ("decisions", "conflicts", "specialist_ticks")


@dataclass(frozen=True)
class SearchOptions:
    population: int
    tournament: int
    max_size: int
    evolve: str
    # Ideas to switch off, to measure what each is worth.
    without: Sequence[str]


class RaceSearch:
    def __init__(self, problem: Problem, options: SearchOptions) -> None:
        self.problem, self._options = problem, options
        self._cases = cases = Cases(problem)
        stock = Contender(None, (problem.space.stock,) * problem.place.team_size)
        self._guide = guide = Guide(cases, Describer(problem.space), stock)
        self.race = Race(cases, stock, guide)
        self.population = Population(stock, guide, options.population, options.tournament)
        pinned = pinned_parts(problem, options.without)
        variation = Variation(problem.space, options.evolve, options.max_size, pinned)
        self._sampler = Sampler(problem, variation, guide, self.population, options.without)
        caps = "racing" not in options.without
        self._agenda = Agenda(problem, cases, self.race, guide, self._sampler, caps)
        self._faulty: set[Contender] = set()
        # The instances on which the stock solver itself crashes.
        self._fragile: set[int] = set()
        # By part: the latest measure of the incumbent without it.
        self._ablation: dict[str, Record] = {}
        self._unranked = 0
        for case, instance in enumerate(cases.instances):
            if instance.baseline:
                self._book(stock, case, [instance.baseline])
        self._settle()

    @property
    def evaluations(self) -> int:
        return self._agenda.children

    def propose(self, number: int, clock: Clock, running: Sequence[Job]) -> Job | None:
        return self._agenda.next_job(number, clock, running)

    def judge(self, job: Job, result: Record) -> Fate:
        """The table must have the runs first, so `apply` fills in the rest."""
        for run in result["runs"]:
            if run["outcome"] not in SOLVED:
                run["cap"] = job.task["steps"][run["step"]]["cap"]
        return {"cached": job.notes["cached"], "replaced": None, "restart": False}

    def apply(self, record: Evaluation) -> None:
        """A record that has its fate already is obeyed, so replay needs none of today's rules."""
        race, contender = self.race, self._contender(record)
        by_case = self._cases.runs_by_case(record["runs"])
        work = sum(self._book(contender, case, runs) for case, runs in by_case.items())
        self._agenda.book(contender, is_child(record), work)
        if record["status"] == Outcome.COMPILE_ERROR:
            self._faulty.add(contender)
        if contender in (race.incumbent, race.stock):
            self._guide.look_for_traps(race.stock, race.review())
        self._rank(contender)
        self._sampler.learn(contender)
        if "survived" not in record:
            cast(Fate, record).update(self._fate(contender, record))
        if contender.id in record.get("out", ()) and "extends" in record:
            race.note_knockouts(contender, by_case)
        self._note_worth(contender)
        self._obey(contender, record)
        self._settle()

    def _find(self, number: int | None) -> Contender | None:
        return self.population.members.get(number) or self.race.challengers.get(number)

    def _contender(self, record: Evaluation) -> Contender:
        if known := self._find(number := record.get("extends", record["id"])):
            return known
        team, edits = self.problem.team_of(record), map(Edit.from_plain, record.get("edits", ()))
        contender = Contender(number, team, self._guide.describer.size(team), tuple(edits))
        parent = self._find(next(iter(record["parents"]), None)) or self.race.incumbent
        undoes = {edit.operator for edit in contender.edits} == {"revert"}
        contender.simplifies = undoes and parent is self.race.incumbent
        parent.cuts.update([len(contender.edits)] * (record["operator"] == PRUNING))
        is_style = record["operator"] == "seed" and record.get("seed") is not None
        self._guide.meet(contender, parent, is_style)
        if "extends" not in record:
            self._agenda.children += is_child(record)
            self._agenda.starts.update([number] * self._sampler.is_start(record.get("seed")))
            self._sampler.meet(contender, record.get("seed"))
            # Earlier releases had no race.
            if "out" in record or "survived" not in record:
                self.race.challengers[number] = contender
        return contender

    def _book(self, contender: Contender, case: int, runs: Sequence[Record]) -> float:
        """Returns the work that they took."""
        cases, instance = self._cases, self._cases.instance(case)
        outcomes = {run["outcome"] for run in runs}
        answer = max(map(answer_of, runs))
        if contender.id is None and Outcome.WRONG in outcomes:
            cause = max(run.get("message", "") for run in runs)
            raise AdssecError(f"the stock solver gave a wrong answer on {instance.path}: {cause}")
        if contender.id is None:
            self._fragile.update([instance.number] * (Outcome.CRASH in outcomes))
        elif Outcome.WRONG in outcomes or (
            Outcome.CRASH in outcomes and instance.number not in self._fragile
        ):
            self._faulty.add(contender)
        if answer and instance.number not in cases.answers:
            contender.answers[instance.number] = answer
            if contender.id is None:
                cases.answers[instance.number] = answer
                others = self._guide.standings
                self._faulty |= {
                    e for e in others if e.answers.get(instance.number, answer) != answer
                }
        for name in ("ticks", "simplifier_ticks", "specialist_ticks"):
            contender.ticks[name] += sum(run.get(name, 0) for run in runs)
        cost = cases.cost(case, runs)
        path = tuple(run.get(name) for run in runs for name in _PATH)
        is_whole = outcomes <= set(SOLVED) and runs[0].get("conflicts") and instance.ceiling is None
        self._guide.learn(contender, case, cost, answer, path if is_whole else None)
        self.race.book(contender, case, cost)
        return cases.work(runs)

    def _rank(self, changed: Contender) -> None:
        """One's runs say little about the others, whose standings are renewed only now and then."""
        self._unranked += 1
        if is_due := 4 * self._unranked >= len(self._guide.standings):
            self._unranked = 0
        self._guide.rank([*self._guide.standings, changed] if is_due else [changed])

    def _fate(self, contender: Contender, record: Evaluation) -> Fate:
        race, members = self.race, self.population.members
        racing = [each for each in race.challengers.values() if each not in self._faulty]
        through = [each for each in racing if race.is_through(each)]
        out = {*through, *self._faulty}
        if contender in racing and race.is_behind(contender):
            out.add(contender)
        waiting = [e for e in racing if e not in out and e.id not in self._agenda.starts]
        waiting.sort(key=self._agenda.hope, reverse=True)
        out.update(waiting[_WAITING + self.problem.workers // 2 :])

        leader = race.stock if race.incumbent in self._faulty else race.leader_among(through)
        finished = all(run["outcome"] in SOLVED for run in record["runs"])
        applies = finished and contender in racing and contender.id not in members
        newcomer = leader if leader.id not in members else contender if applies else None
        rival = self.population.rival(newcomer, leader) if newcomer else None
        removed = {rival, *self._faulty}
        stays = (contender.id in members or contender is newcomer) and contender not in removed
        cost = paired(contender, race.incumbent).ratio * race.score
        return {
            "scores": {self._cases.objective: round(1.0 if contender.id is None else cost, 6)},
            "survived": stays,
            "removed": [n for n, each in members.items() if n is not None and each in removed],
            "out": [n for n, each in race.challengers.items() if n is not None and each in out],
            "best": {"id": leader.id, "score": race.score},
        }

    def _note_worth(self, contender: Contender) -> None:
        incumbent = self.race.incumbent
        if contender.id in self.race.challengers and contender.simplifies:
            stock, own = self.problem.space.stock.parts(), incumbent.team[0].parts()
            changes = contender.team[0].changes_from(incumbent.team[0])
            part, cases = contender.edits[0].part, paired(contender, incumbent).cases
            if len(contender.edits) == 1 and cases and changes.get(part) == stock.get(part, ""):
                costs = [sum(abs(each.row[c]) for c in cases) for each in (contender, incumbent)]
                row = {"part": part, "value": own[part], "cost": costs[0] / costs[1]}
                self._ablation[part] = row | {"cases": len(cases)}

    def _obey(self, contender: Contender, record: Evaluation) -> None:
        race, members = self.race, self.population.members
        if record["survived"]:
            members[contender.id] = contender
        if (leader := self._find(record["best"]["id"]) or race.incumbent) is not race.incumbent:
            members[leader.id] = leader
            if paired(leader, race.incumbent).ratio < 1 - PART_PRICE and not leader.simplifies:
                self._agenda.last_gain = self.evaluations
            race.crown(leader)
            self._guide.follow(leader)
        for number in {*record["removed"], record["replaced"]} - {None, leader.id}:
            members.pop(number, None)
        for number in record.get("out", ()):
            race.challengers.pop(number, None)
        for each in [each for each in self._guide.standings if self._find(each.id) is not each]:
            self._guide.forget(each)
        self._faulty.intersection_update(self._guide.standings)

    def _settle(self) -> None:
        self.race.grow(self._agenda.children, self._agenda.spent["children"])
        self._guide.scale = self.race.mean_cost

    def standing(self) -> Standing:
        race = self.race
        return {
            "id": race.incumbent.id,
            "score": round(race.score, 6),
            "cases": race.compared,
            "rising": 2 * self._agenda.last_gain > self.evaluations,
        }

    def stock_seconds(self) -> list[float]:
        costs = islice(self.race.stock.row.values(), 256)
        return [max(cost, -PAR * cost) / self._cases.per_second for cost in costs]

    def finalists(self) -> list[Finalist]:
        race = self.race
        ranked = list(dict.fromkeys([race.incumbent, *self.population.ranked()]))[:3]
        scores = (race.score * paired(each, race.incumbent).ratio for each in ranked)
        return [Finalist(e.id, e.team, score) for e, score in zip(ranked, scores, strict=True)]

    def winner(self) -> tuple[Finalist, list[Record]]:
        race, problem = self.race, self.problem
        race.review()
        if not race.is_proven:
            return Finalist(None, race.stock.team, 1.0), []
        (heuristic,) = race.incumbent.team
        kept = heuristic.changes_from(problem.space.stock)
        ablation = [row for part, row in self._ablation.items() if kept.get(part) == row["value"]]
        if len(kept) == 1:
            ((part, value),) = kept.items()
            ablation = [
                {"part": part, "value": value, "cost": 1 / race.score, "cases": race.compared}
            ]
        counts_ticks = self._cases.objective == "ticks" and self._options.evolve != "score"
        if counts_ticks and not problem.command and can_give_way(problem.space.stock):
            cases, own, stock = paired(race.incumbent, race.stock)
            luck = fmean(map(self._guide.luck, cases))
            heuristic = heuristic.with_parts(giving_way(own, stock, luck))
        return Finalist(race.incumbent.id, (heuristic,), race.score), ablation
