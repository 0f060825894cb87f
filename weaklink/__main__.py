"""The entry point of the command."""

import gc


def main() -> None:
    # Imports and large models make many objects and few cycles, so this comes before them.
    gc.set_threshold(1_000_000)
    from weaklink import cli

    cli.main()


if __name__ == "__main__":
    main()
