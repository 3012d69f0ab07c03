"""What `up`, its demo and `listen` run on one machine."""
