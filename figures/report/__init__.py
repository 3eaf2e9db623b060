"""The report's page, the comparison with peers, and the export."""
