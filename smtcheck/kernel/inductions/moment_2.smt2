; The moment rule for m = 2. If u(1..N) changes sign at most twice, and sum u(j) j^r = 0 for r = 0..2, then u = 0.
;
; The sign turns after p1, p2; a turn that is not needed lies at N. The factor 2p + 1 - 2j is positive up to p and
; negative after it. `total` is the sum of u(j) times the factor of each turn, and `momentR` the sum of u(j) j^R, both
; over the positions before k. One induction on k shows that the total is a combination of the moments; another, that
; its terms share a sign.
;
; Every check-sat must answer unsat.
(set-logic QF_UFNIA)
(declare-fun u (Int) Int)
(declare-const N Int)
(declare-const k Int)
(declare-const i Int)
(declare-const total Int)
(declare-const moment0 Int)
(declare-const moment1 Int)
(declare-const moment2 Int)
(declare-const p1 Int)
(declare-const p2 Int)
(declare-const g1 Int)
(declare-const g2 Int)
(declare-const upright Bool)

(define-fun signed ((value Int)) Int (ite upright value (- value)))
(define-fun turned ((p Int) (value Int)) Int (ite (<= k p) value (- value)))
(define-fun follows-pattern () Bool (>= (signed (turned p1 (turned p2 (u k)))) 0))

(define-fun odd ((p Int)) Int (+ (* 2 p) 1))
(define-fun factor ((p Int)) Int (- (odd p) (* 2 k)))
(define-fun factor-signs ((a1 Int) (a2 Int)) Bool
  (and (> (turned p1 a1) 0) (> (turned p2 a2) 0)))
(define-fun next-total ((a1 Int) (a2 Int)) Int (+ total (* (u k) a1 a2)))
(define-fun next-moment0 () Int (+ moment0 (u k)))
(define-fun next-moment1 () Int (+ moment1 (* (u k) k)))
(define-fun next-moment2 () Int (+ moment2 (* (u k) k k)))

(define-fun expanded ((sum Int) (s0 Int) (s1 Int) (s2 Int)) Bool
  (= sum
     (+ (* (odd p1) (odd p2) s0)
        (* (- 2) (+ (odd p1) (odd p2)) s1)
        (* 4 s2))))

; The sum up to `last` keeps its sign, and is 0 only while u is. The position i is arbitrary.
(define-fun one-signed ((sum Int) (last Int)) Bool
  (and (>= (signed sum) 0)
       (=> (and (= sum 0) (<= 1 i last)) (= (u i) 0))))

(push 1)
(echo "base")
(assert (not (and (expanded 0 0 0 0) (one-signed 0 0))))
(check-sat)
(pop 1)

(push 1)
(echo "step, expansion")
(assert (expanded total moment0 moment1 moment2))
(assert (not (expanded (next-total (factor p1) (factor p2))
                       next-moment0 next-moment1 next-moment2)))
(check-sat)
(pop 1)

(push 1)
(echo "step, sign: for any factors of the right signs")
(assert (one-signed total (- k 1)))
(assert (factor-signs g1 g2))
(assert follows-pattern)
(assert (not (one-signed (next-total g1 g2) k)))
(check-sat)
(pop 1)

(push 1)
(echo "step, sign: these factors have those signs")
(assert (not (factor-signs (factor p1) (factor p2))))
(check-sat)
(pop 1)

(push 1)
(echo "conclusion")
(assert (expanded total moment0 moment1 moment2))
(assert (one-signed total N))
(assert (= 0 moment0 moment1 moment2))
(assert (<= 1 i N))
(assert (not (= (u i) 0)))
(check-sat)
(pop 1)
