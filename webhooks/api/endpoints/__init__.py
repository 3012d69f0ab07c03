"""The routes that set up endpoints. Those that involve deliveries are in `deliveries.api`."""
