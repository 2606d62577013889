"""The cables' currents with their charging current, which the ampacity rule leaves out.

A cable is a capacitor, and its current adds to the reactive current of the turbines. At 132 kV, that can
overload a cable that the design current only just fills.
"""

import math
from collections.abc import Sequence

from ..wording import counted
from .costs.network import Network
from .costs.priced_cable import PricedCable
from .farm.study import Study

FREQUENCY_HZ = 50.0
_SWEEPS = 6  # each gains about two digits where the voltage changes by a few per cent


def load_flow_currents_a(study: Study, network: Network, cables: Sequence[PricedCable]) -> list[float]:
    """Return the greater of the currents at each cable's two ends, with every turbine at rated power.

    This is the backward and forward sweep for radial networks, with half of each cable's capacitance at each
    end. The turbines supply reactive power, which is the worse case, and the substations hold their nominal
    voltage. A tie is charged from the structure that it is drawn to.

    Args:
        study: The study.
        network: The layout's network.
        cables: Its priced cables, in the network's order.
    """
    settings = study.settings
    nominal_v = 1000 * settings.voltage_kv / math.sqrt(3)  # from phase to earth
    va_per_kw = 1000 / 3 * complex(1, math.tan(math.acos(settings.power_factor)))  # in one phase
    half_siemens = [1j * math.pi * FREQUENCY_HZ * c.kind.capacitance_uf_km * c.cable_m / 1e9 for c in cables]
    ohms = [complex(c.kind.resistance_ohm_km, c.kind.reactance_ohm_km) * c.cable_m / 1000 for c in cables]
    # In this order, each cable comes after the one that it feeds into.
    loaded = [(index, route) for index, route in enumerate(network.cables) if network.carried[index]]
    nodes = len(study.site.structure_ids)
    volts = [complex(nominal_v)] * nodes
    currents_a = [0.0] * len(cables)
    for _ in range(_SWEEPS):
        arriving_a = [0j] * nodes
        for index in network.ties:
            node = network.cables[index].target
            charging_a = 2 * half_siemens[index] * volts[node]
            arriving_a[node] -= charging_a
            currents_a[index] = abs(charging_a)
        series_a = {}
        for index, route in reversed(loaded):
            turbine_va = float(study.rated_kw[route.source]) * va_per_kw
            entering_a = arriving_a[route.source] + (turbine_va / volts[route.source]).conjugate()
            series_a[index] = entering_a - half_siemens[index] * volts[route.source]
            leaving_a = series_a[index] - half_siemens[index] * volts[route.target]
            arriving_a[route.target] += leaving_a
            currents_a[index] = max(abs(entering_a), abs(leaving_a))
        for index, route in loaded:
            volts[route.source] = volts[route.target] + ohms[index] * series_a[index]
    return currents_a


def charging_warnings(study: Study, network: Network, cables: Sequence[PricedCable]) -> list[str]:
    """Return a warning if charging current overloads a cable that keeps the ampacity rule.

    The arguments are those of `load_flow_currents_a`.
    """
    settings = study.settings
    if settings.size_for != "rated" or not any(cable.kind.capacitance_uf_km for cable in cables):
        return []
    overloaded = [
        (cable, current_a)
        for cable, current_a in zip(cables, load_flow_currents_a(study, network, cables), strict=True)
        if 0 < cable.current_a * settings.ampacity_margin <= cable.kind.ampacity_a < current_a
    ]
    if not overloaded:
        return []
    worst, worst_a = max(overloaded, key=lambda pair: pair[1] / pair[0].kind.ampacity_a)
    margin = max(current_a / cable.current_a for cable, current_a in overloaded)
    return [
        f"With charging current at {FREQUENCY_HZ:g} Hz, {counted(len(overloaded), 'cable')} would be "
        f"overloaded at rated power. The worst is {worst.name}, at "
        f"{math.ceil(1000 * worst_a / worst.kind.ampacity_a) / 10:.1f} % of its ampacity. "
        f"Set ampacity_margin = {math.ceil(100 * margin) / 100:g} to allow for it."
    ]
