"""Reads table.txt. As text it takes no compiling on a board that runs the source."""


def read(path: str) -> "dict[str, str]":
    table: dict[str, str] = {}
    with open(path) as lines:
        for line in lines:
            places = line.partition("#")[0].split()
            if not places:
                continue
            if len(places) != 2 or places[0] in table:
                raise ValueError("%s: give each old place once, with one new:\n%s" % (path, line))
            table[places[0]] = places[1]
    return table
