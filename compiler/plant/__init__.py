"""Parallel units, lot sizes, routed vehicles and delivery windows."""
