"""The adaptive variant. docs/method.md describes it."""
