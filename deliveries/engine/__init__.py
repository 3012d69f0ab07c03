"""The delivery engine: claim due deliveries, send them concurrently, record the outcomes.

Two rules keep workers apart. A leased delivery is changed only by the lease's holder. Any other
pending delivery is claimed or finished only under its lane's lock.
"""
