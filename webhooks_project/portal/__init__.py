"""The customers' own pages, on top of `webhooks` and `deliveries`."""
