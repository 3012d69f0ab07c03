"""Svix's two polling protocols, which read a numbered stream where ours reads a queue."""
