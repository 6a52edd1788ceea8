; Strings can be compared, and there are always more.
(declare-const s String)
(declare-const t String)
(check-sat-assuming ((= s "a") (= s t) (= t "A")))
(check-sat-assuming ((= s "say ""a""") (distinct s t "a" "A")))
(get-value (s t))
