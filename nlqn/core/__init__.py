"""What every run needs: the space, requests, counting, differences, checkpoints and workers."""
