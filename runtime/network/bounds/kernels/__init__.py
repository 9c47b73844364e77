"""The compiled parts of the bound from priced capacity."""
