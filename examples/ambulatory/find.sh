#!/bin/sh
# Finds the preset ambulatory again, in the folder that is named. It needs SKY130's cards, and takes
# about ten minutes on two cores. The design is then FOLDER/modes/design.toml.
set -e
out=${1:-ambulatory}
nanoafe size "$(dirname "$0")/amplifier.toml" --out "$out/amplifier"

# The synthetic ECG is steadier and cleaner than a patient's, so the window and the low mode have
# floors, as in low_noise.sh. The gain is the highest that leaves the range at every corner.
nanoafe tradeoff --adaptive --design "$out/amplifier/sized.toml" --out "$out/modes" \
    --set process.temperature=27 --set lna.gain_db=40.5 \
    --over lna.current=117n,130n,143n --over adc.bits=11,12 --over adc.sample_rate=1k,2k \
    --max noise_vrms=2.6u --min input_range_v=5m \
    --min score.coverage=0.95 --min score.sensitivity=0.995 --min score.precision=0.995 \
    --over controller.miss_cost=0.5,1,2 --over controller.guard=40m,50m \
    --over modes.low.sample_rate=250,500 --over modes.low.bits=9,10
