"""The moves, which propose where descents start."""
