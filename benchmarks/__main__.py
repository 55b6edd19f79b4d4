"""Run the benchmarks that are named, or all of them."""

import importlib
import sys

print("| Work | Measured | Ratio | Target |\n|---|---|---|---|")
for name in sys.argv[1:] or (
    "peers",
    "fields",
    "worst_case",
    "soil",
    "site",
    "workbook",
    "http",
    "waiting",
    "page",
    "jobs",
    "growth",
):
    importlib.import_module(f"benchmarks.{name}").main()
