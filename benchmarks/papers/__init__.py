"""Our searches beside the tables of the papers."""
