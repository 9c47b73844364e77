"""Limits on input, well above real use. docs/language.md lists them for users."""

FILE_BYTES = 16 << 20
UNPACKED_BYTES = 256 << 20
PLAN_BYTES = 256 << 20
TABLE_ROWS = 200_000
TABLE_COLUMNS = 1_000
STEPS = 500_000
FACTORIES = 2_000
LINES = 100
LOTS = 100_000
MAGNITUDE = 1e9
MODEL_ROWS = 500_000
