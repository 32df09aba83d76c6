"""Wheeler's formula for a multilayer coil, as commonly quoted, in the shape factors of a paper."""


def inductance(radius: float, alpha: float, beta: float, turns: float) -> float:
    """In henries, for an inner `radius` in metres."""
    mean, height, width = radius * (alpha + 1) / 2, 2 * beta * radius, radius * (alpha - 1)
    return 31.5e-6 * (mean * turns) ** 2 / (6 * mean + 9 * height + 10 * width)


if __name__ == "__main__":
    print(f"{inductance(radius=0.05, alpha=2, beta=0.5, turns=100):.4g} H")
