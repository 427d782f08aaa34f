"""The work that happens by itself. Any number of schedulers can share one database."""
