"""The adaptive variant's loop, and what it keeps. docs/method.md describes it."""
