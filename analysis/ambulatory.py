"""The preset `ambulatory`: our own front end, on SKY130. docs/ambulatory.md gives the reasons."""

from ..digital.synthesised import SKY130_LOGIC, SKY130_SUPPLY_V

AMBULATORY = {
    "process": {"name": "sky130", "supply": SKY130_SUPPLY_V, "leakage": 1e-13, "parasitic": 1e-12},
    "fast.source": "transistor",
    "front_end.buffer_current": 20e-9,
    # The NMOS pair is so wide that it stays on over the whole swing. Handing over distorts.
    "sizes.front_end": {"w_buffer_pair_n": 240e-6, "w_buffer_pair_p": 8e-6, "l_buffer_pair": 2e-6},
    # The mismatch is that of the process's MiM capacitor, 2.8 % for a square micrometre.
    "adc": {"unit_capacitance": 8e-15, "capacitor_mismatch": 0.0056},
    "adc.comparator_noise": 81e-6,  # as its transistors show, for where the macro ADC stands in
    # The switches are long, since the PMOS leaks, and their clocks are boosted for the low supply.
    "sizes.adc": {
        **{"boost": 1.5, "input_wn": 0.84e-6, "input_wp": 0.42e-6, "input_l": 1.5e-6},
        **{"driver_wp": 1e-6, "driver_l": 2e-6, "fill_l": 2e-6, "latch_l": 2e-6},
        **{"comparator_load": 250e-15, "latch_load": 20e-15},
    },
    **SKY130_LOGIC,
    # examples/ambulatory/find.sh finds the rest.
    "sizes.current_reuse": {
        "c_miller": 17.775e-12,
        "attenuation": 32.8719,
        "w_input_p": 97.3389e-6,
        "w_input_n": 117.029e-6,
        "l_input_n": 6e-6,
    },
    "lna": {"topology": "current_reuse", "gain_db": 40.5, "current": 117e-9},
    **{"adc.bits": 12, "adc.sample_rate": 1e3},
    "modes": {
        "high": {"current": 117e-9},
        "low": {"current": 26e-9, "bits": 9, "sample_rate": 250},
    },
    **{"controller.miss_cost": 0.5, "controller.guard": 0.04},
}
