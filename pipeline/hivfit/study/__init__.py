"""Study files, priors and noise, and the log posterior that they define."""
