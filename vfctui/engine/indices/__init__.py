"""The indices, one family a module, each with the curves that its charts draw."""
