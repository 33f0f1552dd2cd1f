"""Forms gather plain values. The services judge them."""
