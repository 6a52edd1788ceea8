; The terms of one `let` are read before any of its names is bound.
(declare-const x Int)
(declare-const y Int)
(check-sat-assuming ((not (= (let ((x y) (y x)) (- x y)) (- y x)))))
(check-sat-assuming ((not (= (let ((x 1) (y (+ x 1))) y) (+ x 1)))))
(check-sat-assuming ((not (= (let ((x 1) (y (+ x 1))) y) 2))))
