"""One study, fitted to each region of its data on a Dask cluster."""
