"""Results kept between runs: `keys` says what each depends on, and `store` keeps them."""
