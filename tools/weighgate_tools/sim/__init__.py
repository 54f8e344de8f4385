"""Simulated weighing modules, written from the vendors' manuals.

They share no code or table with the drivers, or both could agree on one mistake. All but
`pty_bus` also runs on MicroPython. docs/simulators.md describes them.
"""

from weighgate_tools.sim.module import Module

# Each folder has a `Simulator`, and the PROTOCOLS that it speaks.
_MODELS = (
    "sj101t",
    "mavin",
    "gm7701",
    "tr010",
)
# Those that the gateway only reads. They are no VARIANTS, which can all be scanned and calibrated.
_INSTRUMENTS = {"modbus": "transmitters", "indicator": "indicators"}
_FOLDERS = dict(zip(_MODELS, _MODELS), **_INSTRUMENTS)
_FAMILIES = {
    model: __import__(__name__ + "." + folder, None, None, ("",))
    for model, folder in _FOLDERS.items()
}

VARIANTS = tuple((model, each) for model in _MODELS for each in _FAMILIES[model].PROTOCOLS)


def create(
    model: str,
    protocol: "str | None" = None,
    address: "int | None" = None,
    baud: "int | None" = None,
    format: "str | None" = None,
) -> Module:
    """A powered, started, stable and empty module; what is omitted is the factory's."""
    if model not in _FAMILIES or (protocol and protocol not in _FAMILIES[model].PROTOCOLS):
        raise ValueError("no simulator for model %r with protocol %r" % (model, protocol))
    module = _FAMILIES[model].Simulator(protocol)
    module.install(
        module.address if address is None else address, baud or module.baud, format or module.format
    )
    return module
