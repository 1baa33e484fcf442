"""Runs benchmarks, and writes what each prints between its marks in docs/benchmarks.md."""

import argparse
import re
import subprocess
import sys
from pathlib import Path

from workloads import ROOT, require_shared

PAGE = ROOT / "docs" / "benchmarks.md"
SECTION = re.compile(r"<!-- (\w+)\.py -->\n.*?<!-- end -->", re.DOTALL)


def output_of(name: str) -> str:
    print(f"{name}.py", flush=True)
    lines = []
    with subprocess.Popen(
        [sys.executable, Path(__file__).with_name(f"{name}.py")], stdout=subprocess.PIPE, encoding="utf8"
    ) as process:
        for line in process.stdout:
            print(line, end="", flush=True)
            lines.append(line)
    if process.returncode:
        sys.exit(f"{name}.py failed, so its tables stay as they were.")
    return "".join(lines).strip()


def write_section(name: str, tables: str) -> None:
    section = f"<!-- {name}.py -->\n{tables}\n<!-- end -->"
    page = SECTION.sub(lambda found: section if found[1] == name else found[0], PAGE.read_text(encoding="utf8"))
    PAGE.write_text(page, encoding="utf8")


def main() -> None:
    # Training comes first, because others read the vectors that it leaves.
    names = sorted(SECTION.findall(PAGE.read_text(encoding="utf8")), key=lambda name: name != "training")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(names)}; default: all")
    chosen = parser.parse_args().names
    if unknown := set(chosen).difference(names):
        parser.error(f"{min(unknown)} is not a benchmark. Choose from {', '.join(names)}.")
    require_shared()
    for name in chosen or names:
        write_section(name, output_of(name))


if __name__ == "__main__":
    main()
