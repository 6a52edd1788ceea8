(declare-datatypes ((List 1) (Rose 1))
  ((par (T) ((nil) (cons (head T) (tail (List T)))))
   (par (T) ((rose (value T) (children (List (Rose T))))))))
(declare-datatype Pair (par (A B) ((pair (first A) (second B)))))
(define-sort Twice (T) (Pair T T))
(declare-const t (Rose Int))
(check-sat-assuming ((distinct t (rose (value t) (as nil (List (Rose Int)))))))
(check-sat-assuming (((_ is cons) (children t)) (= (head (children t)) t)))
(check-sat-assuming ((not (= t (rose (value t) (children t))))))
(check-sat-assuming ((match (children t) ((nil false) ((cons h rest) (distinct (children t) (cons h rest)))))))

; Four pairs of truth values, and no more.
(declare-fun bits (Int) (Twice Bool))
(assert (distinct (bits 1) (bits 2) (bits 3) (bits 4)))
(check-sat)
(check-sat-assuming ((distinct (bits 1) (bits 2) (bits 3) (bits 4) (bits 5))))

; One value, so one array and two sets.
(declare-datatype Unit ((unit)))
(declare-fun sets (Int) (Set (Array Int Unit)))
(check-sat-assuming ((distinct (sets 1) (sets 2) (sets 3))))
