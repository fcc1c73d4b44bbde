"""The SPARQL endpoint: an ASGI application in front, and worker processes that it can kill."""
