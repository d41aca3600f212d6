"""The pages of the site: forms, progress, results, comparisons and downloads."""
