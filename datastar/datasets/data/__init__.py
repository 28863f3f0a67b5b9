"""A dataset's description as plain data, for scripts: the JSON API and the Python API."""
