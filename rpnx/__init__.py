"""Model checking of reconfigurable Petri nets. What is named here stays the same from release to release."""

import sys

if sys.platform == "win32":
    from rpnx.windows import refuse

    refuse()

from rpnx import notebook as _notebook
from rpnx.api import (
    analyze,
    check,
    load,
    load_properties,
    loads,
    measure,
    parse_measure,
    parse_property,
    states,
    translate,
)
from rpnx.ir.errors import InputError, RpnxError, Unsupported
from rpnx.ir.formula import DEADLOCK_FREE, Property
from rpnx.ir.measures import Estimate, Measure
from rpnx.ir.model import Model
from rpnx.ir.net import Arc, Net, Place, Transition
from rpnx.ir.rule import Rule
from rpnx.ir.trace import Trace
from rpnx.runners.command import ToolError
from rpnx.verify.analysis.findings import Analysis, Evidence
from rpnx.verify.measuring.readings import Measurement, Measurements, Reading
from rpnx.verify.results import Count, Report, Result, Run, StateCount
from rpnx.version import __version__

__all__ = [
    "DEADLOCK_FREE",
    "Analysis",
    "Arc",
    "Count",
    "Estimate",
    "Evidence",
    "InputError",
    "Measure",
    "Measurement",
    "Measurements",
    "Model",
    "Net",
    "Place",
    "Property",
    "Reading",
    "Report",
    "Result",
    "RpnxError",
    "Rule",
    "Run",
    "StateCount",
    "ToolError",
    "Trace",
    "Transition",
    "Unsupported",
    "__version__",
    "analyze",
    "check",
    "load",
    "load_properties",
    "loads",
    "measure",
    "parse_measure",
    "parse_property",
    "states",
    "translate",
]

_notebook.attach()
