"""The move that fits a quadratic to the trend under the ripple."""
