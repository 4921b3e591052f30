"""``python -m afib`` is the `afib` command."""

from afib.cli import main

if __name__ == "__main__":
    main()
