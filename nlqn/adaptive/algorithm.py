class Adaptive:
    pass
