"""Filtering and paging long lists, for the API, the pages and jobs alike."""
