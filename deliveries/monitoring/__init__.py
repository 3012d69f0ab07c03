"""Readiness, the backlog, capacity and metrics. It reads the queue and never changes it."""
