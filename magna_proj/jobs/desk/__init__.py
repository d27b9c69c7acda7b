"""The jobs as the page asks for them: a step at a time, on files that someone has sent."""
