; What the file uses keeps its SMT-LIB names, beside its own.
; test: run --theory standard-theories.rules
(declare-const l (List Int))
(declare-const x Int)
(check-sat-assuming ((below x 1) (below 1 x) (distinct x 1)))
(check-sat-assuming (((_ is cons) l) (= (tail l) l)))
(define-fun zeros () (Array Int Int) ((as const (Array Int Int)) 0))
(check-sat-assuming ((set.member x (support zeros)) (not (member x (support (store zeros 1 0))))))
