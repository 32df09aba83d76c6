"""Read the results that other codes and papers report. Each such value is called a claim."""
