"""What a job leaves behind: the tables, what changed, the report, and publishing them."""
