"""One module per `pvdesign` command, each with `add_arguments(parser)` and `execute(arguments)`."""
