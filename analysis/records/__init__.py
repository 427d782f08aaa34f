"""From stored rows to the series that an assessment works on."""
