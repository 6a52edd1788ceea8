; Both are unsatisfiable, as `(box w)` is a second index and a tree cannot be its own child. The rules cannot see that.
(declare-sort U 0)
(declare-datatype Box ((box (content U))))
(declare-const u U)
(declare-const w U)
(define-fun all ((v Int)) (Array Box Int) ((as const (Array Box Int)) v))
(check-sat-assuming ((distinct u w) (= (store (all 0) (box u) 1) (all 1))))

(declare-datatype Tree ((leaf) (node (children (Array Int Tree)))))
(declare-const t Tree)
(check-sat-assuming (((_ is node) t) (= (select (children t) 0) t)))
