"""The compiled search over networks. docs/methods.md explains how its parts fit."""
