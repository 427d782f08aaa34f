"""Settlement under staged fill: load history, the settlement-rate fit and forecasts."""
