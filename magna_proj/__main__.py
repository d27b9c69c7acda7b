"""``python -m magna_proj`` is the ``magna`` command."""

from magna_proj.cli import main

if __name__ == "__main__":
    main()
