"""What every table shares: provenance, identity by content, jobs and notifications."""
