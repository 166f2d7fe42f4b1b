"""Studies of many runs: sweeps, rankings, optimisation, sensitivity and fitting."""
