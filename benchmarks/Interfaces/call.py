"""Prints the seconds of one call on a DataFrame. The arguments are the tool's: a command, a CSV file and options."""
import sys
import time

import geostat
import pandas

command, path, *words = sys.argv[1:]
options: dict[str, str | bool] = {
    word[2:] + ("_" if word == "--with" else ""): True if following.startswith("--") else following
    for word, following in zip(words, [*words[1:], "--"]) if word.startswith("--")
}
rows = pandas.read_csv(path)
start = time.perf_counter()
getattr(geostat, command)(rows, **options)
print(time.perf_counter() - start)
