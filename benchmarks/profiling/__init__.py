"""Where the time and the disk space go. Each report runs once, and prints what it finds."""
