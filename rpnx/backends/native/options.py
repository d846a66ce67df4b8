"""The settings of the native checker."""

from rpnx.backends.contract import COUNTED, Option

OPTIONS = {
    "count": COUNTED,
    "threads": Option("how many threads search", ("auto", "1", "2", "3", "4", "8", "16", "32", "64")),
    "sanitizer": Option("the compiler's checks at run time, for work on rpnx itself", ("off", "address", "thread")),
}
