"""Lower bounds for networks. Each bounds the total cost."""
