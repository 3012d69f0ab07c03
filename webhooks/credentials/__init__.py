"""OAuth2 credentials, client certificates and trusted authorities. It makes no queries."""
