"""The Solara viewer. ``runs.view`` starts it; only ``page`` needs Solara, so the rest can be used without a browser."""
