"""One EDR method a file. Each is ``derive(Heartbeats) -> EdrSeries``."""
