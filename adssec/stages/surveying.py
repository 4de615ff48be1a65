"""The probe before the search: which structure a few training files have, and their roles."""

from collections.abc import Sequence

from adssec.evolution.problem import TrainingInstance
from adssec.evolution.roles import summarise_surveys
from adssec.heuristics.leaps import STRUCTURES
from adssec.records import Survey
from adssec.runs.session import Session

_FILES = 6
# Of the run's time, for one file.
_SHARE, _LEAST_SECONDS = 0.005, 3.0


def survey_of(session: Session, instances: Sequence[TrainingInstance]) -> Survey | None:
    """None where the search has no use for one."""
    settings = session.settings
    if not session.solver.can.engine_support or settings.evolve == "score":
        return None
    if not session.records["survey"]:
        seconds = max(_SHARE * session.end, _LEAST_SECONDS)
        tasks = [
            {"kind": "survey"} | session.run_task(each.number, seconds)
            for each in instances[:_FILES]
        ]
        done = dict(session.do("probe", enumerate(tasks)))
        survey = summarise_surveys([done[place].result for place in sorted(done)])
        session.write(survey)
        session.say(survey_text(survey))
    return session.records["survey"][-1]


def survey_text(survey: Survey) -> str:
    found = [
        f"{STRUCTURES[gene].words} in {count}" for gene, count in survey["found"].items() if count
    ]
    found.append(f"{len(survey['roles']) or 'no'} roles of variables")
    return f"structure in {survey['files']} training files: {', '.join(found)}"
