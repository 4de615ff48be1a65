"""What `--native` and `--profile` gain over the portable export, on unprofiled instances."""

from common import family, par2_totals, parser_for, show, timed

import adssec

BUILDS = {"portable": (False, False), "native": (True, False), "profile": (False, True)}


def main() -> None:
    options = parser_for(__doc__).parse_args()
    rows = []
    for name in ("uuf200", "bmc-6s"):
        files, folder = family(name, options, 32), options.results / "builds" / name
        solvers = {}
        for build, (native, profile) in BUILDS.items():
            solvers[build] = target = folder / build
            if not target.exists():
                profiled = files[:6] if profile else []
                adssec.export(None, target, native=native, profile=profile, instances=profiled)
        seconds = par2_totals(timed(files[8:], solvers, folder / "test"))
        rows.append({"Family": name} | {b: seconds["portable"] / seconds[b] for b in BUILDS})
    show("Speed-up over the portable build", rows)


if __name__ == "__main__":
    main()
