"""A seeded run that injects faults under load, and checks a ledger afterwards."""
