"""The stock templates and named styles beside five outside solvers, on every family."""

from statistics import geometric_mean

from common import PEERS, family, par2_totals, parser_for, show, timed

# How many files of each family; they are evenly spaced, not chosen.
SAMPLES = {
    "unif-k5": 10,
    "unif-k3": 10,
    "miter": 8,
    "tseitin": 8,
    "uuf200": 16,
    "uuf250": 3,
    "bmc-6s": 17,
    "bmc-oc8051": 4,
    "bmc-ibm": 9,
    "sat03-mix": 10,
}
OURS = ("minisat", "glucose", "modern", "slow-decay", "kissat-like")
RATIOS = (("minisat", "minisat"), ("glucose", "glucose"), ("modern", "cadical"))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--scale", type=int, default=1, help="take this many times more files")
    options = parser.parse_args()
    folder = options.results / "peers"
    solvers = {peer: peer for peer in PEERS} | {f"our {name}": f"adssec:{name}" for name in OURS}
    totals, rows = [], []
    for name, count in SAMPLES.items():
        files = family(name, options, count * options.scale)
        totals.append(seconds := par2_totals(timed(files, solvers, folder / name, cutoff=20)))
        lead = min(seconds[f"our {each}"] for each in OURS) / min(seconds[peer] for peer in PEERS)
        rows.append({"Family": f"{name} ({len(files)})", **seconds, "Our best / best peer": lead})
    show("Total CPU seconds; a run past 20 s counts as 40 s", rows)
    for ours, peer in RATIOS:
        ratio = geometric_mean(seconds[f"our {ours}"] / seconds[peer] for seconds in totals)
        print(f"our {ours} / {peer}, geometric mean over the families: {ratio:.2f}")

    pair = {"kissat": "kissat", "our modern": "adssec:modern"}
    hard = timed(family("sat03-mix", options), pair, folder / "sat03-mix-whole", cutoff=60)
    print(hard.summary[["solver", "instances", "solved", "par2", "speedup", "verdict"]])


if __name__ == "__main__":
    main()
