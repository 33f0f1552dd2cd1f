"""Keeping records for decades: the audit log's pages, archives and backups."""
