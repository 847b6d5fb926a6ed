"""The pages of studies, results, submissions and samples."""
