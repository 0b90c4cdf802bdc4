"""Nodes, and the compiler that turns them into one function. It knows no notation or request."""
