import sys

from boilerhouse.own_packages import find_own_packages

try:
    find_own_packages()
except ImportError as error:
    sys.exit(f"Error: {error}")

from boilerhouse.cli import main

main()
