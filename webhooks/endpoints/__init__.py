"""What an endpoint may be given: its URL, headers, secrets and script. It makes no queries."""
