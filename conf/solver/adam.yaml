# With cosine decay and an averaged tail. For noisy problems
method: adam
learning_rate: 0.02  # In units of sigma0
starts: 5
tail: 0.3  # The share of the steps that is averaged
second_momentum: 0.99  # Adam's default is 0.999.
