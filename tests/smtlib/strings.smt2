; Operators on strings are worked out on literals. Elsewhere they can refute, and never give a model.
(declare-const s String)
(declare-const t String)
(check-sat-assuming ((= (|str.len| "ABC") 3) (= "\u{41}\u0042C" "ABC") (= (str.len "\u{30000}\u12") 13)))
(get-value ((str.++ "a" "\u{e9}" "\") (str.at "abc" 1) (str.at "abc" (- 1)) (str.substr "abc" 1 5) (str.substr "abc" 1 0)))
(get-value ((str.indexof "abab" "ab" 1) (str.indexof "ab" "" 2) (str.indexof "ab" "" 3) (str.replace "abab" "b" "xy")))
(get-value ((str.replace "ab" "" "x") (str.to_int "007") (str.to_int "-1") (str.from_int (- 1)) (str.from_code 65)))
(get-value ((str.prefixof "a" "ab") (str.suffixof "a" "ab") (str.contains "ab" "") (str.< "ab" "b") (str.is_digit "12")))
(check-sat-assuming ((= s t) (< (str.len s) (str.len t))))
(check-sat-assuming ((< (str.len s) 0)))
; A literal that is first named after the check does not become the value of `s`.
(check-sat-assuming ((distinct s "a")))
(get-value ((= s "new") (= s "newer") (str.len s)))
(get-value ((= s "new") (= s "newer")))
