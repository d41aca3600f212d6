"""The searches for a layout. Apart from `aims`, they know a site only as a `Farm`."""
