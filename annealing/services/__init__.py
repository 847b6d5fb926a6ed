"""Everything that writes studies, submissions and samples."""
