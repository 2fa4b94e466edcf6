"""The logic's power from synthesis, as design keys for a preset to merge.

`benchmarks/bench_synthesis.py` measures them.
"""

# On 180 nm gates, scaled to 65 nm and 0.8 V.
SYNTHESISED_LOGIC = {
    "predictor.power": 9.9e-9,
    "controller.operation_energy": 4.3e-12,
    "controller.bit_leakage": 38e-12,
    "decimator.operation_energy": 0.89e-12,
    "decimator.bit_leakage": 51e-12,
}

# On SKY130's own cells, which ngspice measured at this supply.
SKY130_SUPPLY_V = 1.2
SKY130_LOGIC = {
    "predictor.power": 1.5e-9,
    "controller.operation_energy": 4.7e-12,
    "controller.bit_leakage": 4.7e-12,
    "decimator.operation_energy": 0.93e-12,
    "decimator.bit_leakage": 6.1e-12,
    "adc.logic_energy": 0.48e-12,
    "adc.logic_leakage": 0.1e-9,
}
