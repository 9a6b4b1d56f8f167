"""Several facilities: a search for good sites, and a Lagrangian bound on how good they are."""
