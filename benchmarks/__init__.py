"""Speed and memory, measured side by side in one run. `make bench ARGS=NAME` runs one."""
