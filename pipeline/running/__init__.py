"""Where a stage runs: on the cores of this machine, or on a Beam runner."""
