"""Outages on our side. While one lasts, failures use no retries and disable no endpoint."""
