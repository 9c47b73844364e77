"""A plan as a person sees it: a summary, tables, exports and a page."""
