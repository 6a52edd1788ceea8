; On another constructor, a selector may give anything, but it is still a function.
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(declare-datatype Shape ((circle (radius Int)) (square (side Int))))
(declare-const l List)
(check-sat-assuming ((= (head nil) 7) (= (tail nil) (cons 1 nil))))
(check-sat-assuming ((= l nil) (distinct (head l) (head nil))))
(check-sat-assuming ((distinct (radius (square 1)) (radius (square 2)) 1 2)))
(check-sat-assuming (((_ is cons) l) (= (tail l) l)))
(check-sat-assuming ((= (tail l) l)))
