"""The web server behind `serve`.

An event loop holds the connections, receives and sends bodies, and takes `POST events` and
`/healthz`. Everything else runs in Django, in a few slots that callers take in turns.
A poll that waits does so in the loop.
"""
