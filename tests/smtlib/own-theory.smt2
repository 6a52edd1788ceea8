; test: run --theory own-theory.rules
(declare-const s (Stack Int))
(declare-const x Int)
(check-sat-assuming ((= (push_on x s) (push_on (+ x 1) s))))
(assert (= s (push_on 4 s)))
(check-sat)
(get-value ((top s) (top (push_on 5 s))))
(check-sat-assuming ((> s (push_on x s)) (not (< (push_on x s) s))))
