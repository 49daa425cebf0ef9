"""Stage 4: fitted models become residual lives, verdicts, dates and forecasts."""
