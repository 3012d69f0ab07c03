"""`listen --forward`: polling an endpoint, and repeating its webhooks to a server on this machine.

A customer runs it, so it reads no setting and makes no query. Its user names both URLs, so the
address guard does not apply.
"""
