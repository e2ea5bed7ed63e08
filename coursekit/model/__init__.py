"""What a structure is made of, as validated data."""
