"""Plays a plan many times, with times that vary."""
