"""What Kissat and CaDiCaL cannot say of themselves. Their options are read from the programs."""

from dataclasses import dataclass

from adssec.heuristics.parameter import Value


@dataclass(frozen=True)
class KnownProgram:
    title: str
    # A pattern for the versions whose counters were weighed.
    weighed_versions: str
    # The word that makes it print all its counters, and those that limit its decisions.
    statistics: str
    decision_limit: tuple[str, ...]
    # Ticks for each unit of a counter, as benchmarks/program_ticks.py fits them to CPU time.
    tick_weights: dict[str, float]
    # The options for output, proofs, checks, library use and memory layout, and the seed, whose
    # gain would be luck.
    not_steering: str
    # An option needs the switch that its name begins with, and these need the one given, or none.
    switches: dict[str, str]
    # Its own configurations by their flags, and then changes of whole techniques.
    leaps: tuple[str | dict[str, Value], ...]


# Safety limits and fine settings. They stay as they are unless the user sets them, so that a
# search of some hundred evaluations spends them on the options that matter.
FINE_SETTINGS = (
    r"(?!(fast)?elim$).*(lim|limit|max|arity|counts|ticks|thresh|mineff|maxeff|cores|occs|hops)"
    r"|.*(delay|fliprounds|candrounds|maxrounds|maxsize|maxint|maxrat|maxadd|minglue|relative)"
    r"|.*fraction|(sweepmax|congruence|fastel(?!im$)|randec|shuffle|lucky|condition|cover|block|flush).+"
    r"|fastelim.+|ema(decisions|jump|level|size|trail.*)|smallclauses|(substitute|transitive|transred).+"
)


def _off(names: str) -> tuple[dict[str, Value], ...]:
    return tuple({name: 0} for name in names.split())


KNOWN_PROGRAMS = {
    "kissat": KnownProgram(
        title="Kissat",
        weighed_versions=r"4\.0\.\d+",
        statistics="--statistics",
        decision_limit=("--decisions={}",),
        tick_weights={
            "search_ticks": 1,
            "probing_ticks": 0.8,
            "kitten_ticks": 1.6,
            "factor_ticks": 0.6,
            "substitute_ticks": 9,
            "forward_steps": 2.5,
            "decisions": 5.6,
            "clauses_original": 24,
            "congruent_gates": 20,
            # The fit cannot tell these from others, but a search would buy whatever is free.
            "walk_steps": 0.25,
            "eliminate_resolutions": 2,
        },
        not_steering=(
            "check|compactlim|defrag.*|embedded|flushproof|incremental|log|minimizeticks|profile"
            "|quiet|seed|statistics|verbose"
        ),
        switches={
            **dict.fromkeys(("ands", "equivalences", "ifthenelse", "definitions"), "extract"),
            **dict.fromkeys(("extract", "forward"), "eliminate"),
            **dict.fromkeys(("eliminate", "probe"), "simplify"),
            **dict.fromkeys(("phasesaving", "minimizedepth"), ""),
        },
        leaps=(
            "--unsat",
            "--sat",
            "--plain",
            {"stable": 2},
            *_off("probe eliminate preprocess phase sweep vivify congruence bumpreasons chrono"),
            {"forcephase": 1, "phase": 0},
            *_off("factor reorder rephase target shrink tumble lucky randec otfs backbone"),
            {"forcephase": 1},
            {"walkinitially": 1},
            {"fastel": 1},
        ),
    ),
    "cadical": KnownProgram(
        title="CaDiCaL",
        weighed_versions=r"3\.0\.\d+",
        statistics="--stats",
        decision_limit=("-d", "{}"),
        tick_weights={
            "ticks": 1,
            "propagations": 1.2,
            "decisions": 50,
            "learned_lits": 10,
            "bumped": 2.8,
            "elimres": 11,
            "elimtried": 700,
            "subchecks": 1.5,
        },
        not_steering=(
            "arena.*|binary|check.*|compact.+|ext.*|factorcheck|frat|idrup|ilb.*|incdecay.*|lidrup"
            "|log.*|lrat.*|luckyassumptions|minimizeticks|profile|quiet|radixsortlim|realtime"
            "|report.*|restore.*|seed|shrinkreap|stats|terminateint|verbose|veripb|elevate"
        ),
        switches={"minimizedepth": ""},
        leaps=(
            "--unsat",
            "--sat",
            "--plain",
            {"stabilizeonly": 1},
            *_off("inprocessing elim phase inprobing vivify sweep congruence bumpreason chrono"),
            {"factor": 1},
            {"forcephase": 1, "phase": 0},
            {"reverse": 1},
            *_off("rephase target shrink walk subsume probe ternary score lucky otfs"),
            {"block": 1},
            {"cover": 1},
        ),
    ),
}
