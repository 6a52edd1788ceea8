//! Normal forms, matching and unification modulo axioms, narrowing and state search.
