"""Other people's numbers: tables, matrices and documents of results, read as claims."""
