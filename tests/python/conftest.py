from libraries import in_singles, library  # noqa: F401
