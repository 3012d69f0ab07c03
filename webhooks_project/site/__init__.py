"""This project's admin site. A host project keeps its own."""
