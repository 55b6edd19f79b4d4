"""What a project's own load tests are worth: a site's φ and β, and a plan of proof tests."""
