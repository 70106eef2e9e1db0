"""Losses in a network whose trips take shortest routes: trees of routes, their repair, and loads."""
