"""Filtering and exporting the log, for the API, the pages and jobs alike. It only reads."""
