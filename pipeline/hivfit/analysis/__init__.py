"""What follows from a model or a posterior: simulations, R0, forecasts, summaries."""
