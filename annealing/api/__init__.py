"""The API's routes for studies, submissions and samples."""
