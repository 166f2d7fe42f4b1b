"""Measurements of speed and memory. Each is quoted as a ratio from one run where it can be."""
