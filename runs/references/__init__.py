"""Published and reference figures, one module for each model, with the means to recompute them."""
