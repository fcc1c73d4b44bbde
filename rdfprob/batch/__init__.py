"""Every possible assertion with its bounds, computed here or in shares on Dask workers."""
