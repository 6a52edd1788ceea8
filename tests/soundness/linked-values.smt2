; Values beyond a model's rows obey the rules, whichever theory declares the operator.
; test: run --theory linked-values.rules
(assert (and (= (grow 0) 1) (= (base 5) 7) (= a unit) (= (join b b) unit) (distinct b unit)))
(check-sat)
(get-value ((> (grow 100) 100) (= (join a b) b) (next 5) (- (next 9) (base 9))))
