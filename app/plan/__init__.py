"""The body of `tandelta plan`."""
