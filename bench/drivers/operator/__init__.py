"""The person at the bench, and the roles that they fill by hand."""
