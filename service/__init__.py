"""Assessment, alerts, delivery, scheduling, HTTP routes, figures and reports."""
