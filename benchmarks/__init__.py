"""Speed and memory against their targets: `make bench`, or `python -m benchmarks NAME` for one module."""
