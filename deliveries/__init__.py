"""Getting events to their endpoints."""
