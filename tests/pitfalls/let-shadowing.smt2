; An inner name hides an outer one of any sort, and only until its `let` ends.
(declare-const x Int)
(check-sat-assuming ((not (= (let ((x (+ x 1))) (let ((x (* 2 x))) x)) (+ (* 2 x) 2)))))
(check-sat-assuming ((not (= (+ (let ((x 5)) x) x) (+ 5 x)))))
(check-sat-assuming ((let ((x (> x 0))) (and x (let ((x (not x))) x)))))
(check-sat-assuming ((let ((p true) (p false)) p)))
