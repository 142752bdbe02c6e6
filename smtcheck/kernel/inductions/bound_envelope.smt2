; The bound rule, first part. If u(N+1) = 0, and |u(j) - u(j+1)| <= s and |u(j)| <= M for j = 1..N, then
;
;     |u(j)|  <=  min(M, s (N + 1 - j), |u(1)| + s (j - 1)).
;
; By one induction upwards from j = 1, and one downwards from j = N + 1.
;
; Every check-sat must answer unsat.
(set-logic QF_UFNIA)
(declare-fun u (Int) Int)
(declare-const N Int)
(declare-const M Int)
(declare-const s Int)
(declare-const k Int)

(define-fun min ((a Int) (b Int)) Int (ite (<= a b) a b))
(define-fun moves-slowly ((j Int)) Bool (<= (abs (- (u j) (u (+ j 1)))) s))
(define-fun left-bound ((j Int)) Int (+ (abs (u 1)) (* s (- j 1))))
(define-fun right-bound ((j Int)) Int (* s (- (+ N 1) j)))
(define-fun from-left ((j Int)) Bool (<= (abs (u j)) (left-bound j)))
(define-fun from-right ((j Int)) Bool (<= (abs (u j)) (right-bound j)))

(push 1)
(echo "base, upwards")
(assert (not (from-left 1)))
(check-sat)
(pop 1)

(push 1)
(echo "step, upwards")
(assert (from-left k))
(assert (moves-slowly k))
(assert (not (from-left (+ k 1))))
(check-sat)
(pop 1)

(push 1)
(echo "base, downwards")
(assert (= (u (+ N 1)) 0))
(assert (not (from-right (+ N 1))))
(check-sat)
(pop 1)

(push 1)
(echo "step, downwards")
(assert (from-right (+ k 1)))
(assert (moves-slowly k))
(assert (not (from-right k)))
(check-sat)
(pop 1)

(push 1)
(echo "conclusion")
(assert (from-left k))
(assert (from-right k))
(assert (<= (abs (u k)) M))
(assert (not (<= (abs (u k)) (min M (min (right-bound k) (left-bound k))))))
(check-sat)
(pop 1)
