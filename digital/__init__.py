"""The digital side: arrays and numbers in and out, with no SPICE and no plots."""
