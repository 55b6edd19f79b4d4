"""Load tests as biases: their statistics, and the lognormal fitted to them."""
