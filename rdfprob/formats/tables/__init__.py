"""Tables of subject, predicate, object and a confidence or an interval."""
