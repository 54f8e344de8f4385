"""For MicroPython: prints each name of the library in a list that does not import, and why.

micropython import_names.py LIST
"""

import sys


def first_import(module):
    for name in list(sys.modules):
        if name.partition(".")[0] == "weighgate":
            del sys.modules[name]
    return __import__(module, None, None, ("",))


with open(sys.argv[1]) as lines:
    for line in lines:
        place = line.split()[0]
        module, _, names = place.partition(":")
        if module.partition(".")[0] != "weighgate":
            continue
        try:
            if not names:  # a module's own line comes before its names
                latest = None
                latest = first_import(module)
            found = latest
            for name in names.split(".") if names and latest else ():
                found = getattr(found, name)
        except Exception as error:
            print(place, error)
