"""Timing whole model runs against peers and against themselves."""
