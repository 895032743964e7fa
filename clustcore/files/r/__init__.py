"""R's own files: ``.rds``, ``.rda`` and ``.RData``."""
