"""All efficient sites, as shapes."""
