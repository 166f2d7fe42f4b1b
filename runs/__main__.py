"""``python -m runs`` is the same as ``vectorsim``."""

from runs.cli import main

if __name__ == "__main__":
    main()
