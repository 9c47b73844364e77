"""Drafts a .mfs file for a company's own spreadsheets."""
