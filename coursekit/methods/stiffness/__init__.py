"""The matrix stiffness method, step by step."""
