"""The pages of accounts, jobs, curation and the schema."""
