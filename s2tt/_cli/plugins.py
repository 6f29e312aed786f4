from s2tt._cli.tables import print_table


def plugins() -> None:
    """List the installed plugins."""
    from s2tt._config.registry import installed_plugins

    rows = [(r.kind, r.plugin.name, r.package, r.plugin.summary) for r in installed_plugins()]
    print_table([("KIND", "NAME", "PACKAGE", "SUMMARY"), *rows])
