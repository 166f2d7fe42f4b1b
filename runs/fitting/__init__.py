"""Bayesian fitting to catches."""
