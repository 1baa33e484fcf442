"""Query graphs in, ranked matches out, on integer ids."""
