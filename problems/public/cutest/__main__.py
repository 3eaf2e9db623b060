"""`python -m problems.public.cutest [NAME ...]` checks all problems, or those named, anew."""

import os
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from problems.public.cutest import source, verdicts
from problems.public.cutest.isolation import check_apart


def main(names: list[str]) -> None:
    if unknown := set(names) - set(source.files()):
        sys.exit(f"{min(unknown)} is no problem of {source.PACKAGE}")
    found = dict(verdicts.stored()) if names else {}
    names = names or sorted(source.files())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for name, verdict in zip(names, pool.map(check_apart, names), strict=True):
            print(name, verdict.status, verdict.reason or "", flush=True)
            found[name] = verdict
    verdicts.write(found)
    print(dict(Counter(verdict.status for verdict in found.values())))


if __name__ == "__main__":
    main(sys.argv[1:])
