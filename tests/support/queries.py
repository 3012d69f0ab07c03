from contextlib import contextmanager

from django.db import connection


@contextmanager
def noted_queries():
    """The text of each query. Django's own capture has none for a prepared statement."""
    queries = []

    def note(execute, query, *arguments):
        queries.append(query)
        return execute(query, *arguments)

    with connection.execute_wrapper(note):
        yield queries
