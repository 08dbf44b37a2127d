"""From labelled nights to a model. The chain never imports this."""
