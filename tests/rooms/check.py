"""Holds the source and the built libraries against the rules of docs/architecture.md.

    check.py BUILD_FOLDER
"""

import graphlib
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PURE = ["dsp", "link", "stack", "tools/analysis", "tools/formats", "tools/logs", "tools/recordings", "tools/master"]
LIBRARIES = PURE + ["tools/io", "tools/flags", "tools/page", "tools/outputs", "tools/servers"]
ROOMS = LIBRARIES + ["tools/bindings", "tools/cli"]

# Symbols, as nm demangles them.
PROGRAM_ONLY = r"(_?exit|quick_exit|signal|sigaction|raise|perror|puts|putchar|(__)?f?printf(_chk)?|std::c(out|err))$"
SYSTEM = (r"(f?open(64)?|p?read|write|tmpfile|dlopen|socket|pthread_create|time|clock_gettime|nanosleep|getenv"
          r"|std(in|out|err))$|std::(thread::|filesystem::|basic_[io]?fstream|random_device|chrono::.*::now)")


def include_faults():
    folders = {}
    for room in ROOMS:
        search_path = [ROOT / room / "src"] + [ROOT / each / "include" for each in ROOMS[:ROOMS.index(room) + 1]]
        search_path += [ROOT / "tools/io/posix/include"] if ROOMS.index(room) >= ROOMS.index("tools/io") else []
        for source in (ROOT / room).rglob("*.[ch]pp"):
            for name in re.findall(r'^#include "(.*)"', source.read_text(), re.MULTILINE):
                header = next((each / name for each in [source.parent] + search_path if (each / name).exists()), None)
                if header is None or ".." in name:
                    yield f"{source} includes {name}, which is not in its own room or an earlier one"
                elif "include/hartwave" in str(source) and not name.startswith("hartwave/"):
                    yield f"{source} is installed, and includes {name}, which is not"
                elif header.parent != source.parent:
                    folders.setdefault(source.parent, set()).add(header.parent)
    try:
        graphlib.TopologicalSorter(folders).prepare()
    except graphlib.CycleError as cycle:
        yield "these folders include each other: " + ", ".join(map(str, cycle.args[1][1:]))


def symbol_faults(build):
    for room in LIBRARIES:
        archive = build / room / f"libhartwave_{Path(room).name}.a"
        listing = subprocess.check_output(["nm", "--demangle", "--undefined-only", archive], text=True)
        for symbol in set(re.findall(r" U (.*)", listing)):
            if re.match(PROGRAM_ONLY, symbol) or (room in PURE and re.match(SYSTEM, symbol)):
                yield f"{room} uses {symbol}"


sys.exit("\n".join([*include_faults(), *symbol_faults(Path(sys.argv[1]))]) or None)
