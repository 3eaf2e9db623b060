# @package _global_
# The experiments as they are defined.
