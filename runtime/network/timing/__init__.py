"""Times for fixed places, orders and shipments."""
