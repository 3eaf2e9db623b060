"""One module a method, each with `solve(counter, start, rng, **options) -> stop reason`."""
