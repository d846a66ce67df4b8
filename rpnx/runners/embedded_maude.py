"""The `maude` command, on the interpreter in PyPI's package: `python -IS embedded_maude.py LIBRARY ARGUMENTS`.

The package's library holds Maude's own `main`, so flags, output and warnings are those of the binary.
This file runs as a script, before every check: it imports as little as it can.
"""

import ctypes
import os
import sys


def main(library: str, *arguments: str) -> int:
    # The prelude must be this interpreter's own, whichever Maude the user's setting is for.
    folders = (os.path.dirname(library), os.environ.get("MAUDE_LIB"))
    os.environ["MAUDE_LIB"] = os.pathsep.join(filter(None, folders))
    argv = [b"maude", *map(os.fsencode, arguments)]
    return int(ctypes.CDLL(library).main(len(argv), (ctypes.c_char_p * (len(argv) + 1))(*argv, None)))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
