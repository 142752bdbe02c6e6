(* Checks as data, and the congruence that each imposes on the difference of two words' signals.

   The meaning of each form below is spelt as a statement spells it, so that the two agree by unfolding. *)
From Smtcheck Require Import Library.Sums Library.Polynomials.

(* A signal: a number worked out from the symbols near position i. *)
Inductive signal :=
| Symbol
| Shift (k : Z) (s : signal)
| Bind (s rest : signal)         (* puts the value of s in front of the values bound so far *)
| Formula (f : list Z -> Z)      (* in those values *)
| Started (s : signal)           (* 0 before position 1 *)
| Unfinished (s : signal).       (* 0 after position n *)

Fixpoint read (symbol : Z -> Z) (early late : Z -> bool) (s : signal) (values : list Z) (i : Z) : Z :=
  let read := read symbol early late in
  match s with
  | Symbol => symbol i
  | Shift k s => read s values (i + k)
  | Bind s rest => read rest (read s values i :: values) i
  | Formula f => f values
  | Started s => if early i then 0 else read s values i
  | Unfinished s => if late i then 0 else read s values i
  end.

Definition signal_at (s : signal) (n : Z) (x : list Z) := read (entry x) (fun i => i <? 1) (fun i => n <? i) s [].

(* A term: a polynomial in i and n, plus another times the signal. `Running t p d` is the sum of t from 1 to i, for
   which p / d is offered as a closed form. *)
Inductive term :=
| Int (c : Z) | Position | Length | Signal
| Add (s t : term) | Sub (s t : term) | Mul (s t : term) | Neg (t : term) | Div (t : term) (d : Z)
| Pow (t : term) (k : nat) | Running (t : term) (p : poly) (d : Z).

Fixpoint term_at (t : term) (i n s : Z) : Z :=
  match t with
  | Int c => c | Position => i | Length => n | Signal => s
  | Add a b => term_at a i n s + term_at b i n s
  | Sub a b => term_at a i n s - term_at b i n s
  | Mul a b => term_at a i n s * term_at b i n s
  | Neg a => - term_at a i n s
  | Div a d => term_at a i n s / d
  | Pow a k => term_at a i n s ^ Z.of_nat k
  | Running a _ _ => sum 1 i (fun i => term_at a i n 0)
  end.

(* A term is (offset + slope * signal) / denominator, if it is `linear`. *)
Fixpoint denominator (t : term) : Z :=
  match t with
  | Add a b | Sub a b | Mul a b => denominator a * denominator b
  | Neg a => denominator a
  | Div a d => denominator a * d
  | Pow a k => denominator a ^ Z.of_nat k
  | Running _ _ d => d
  | _ => 1
  end.

Fixpoint offset (t : term) : poly :=
  match t with
  | Int c => Const c | Position => Pos | Length => Len | Signal => Const 0
  | Add a b => offset a * Const (denominator b) + offset b * Const (denominator a)
  | Sub a b => offset a * Const (denominator b) - offset b * Const (denominator a)
  | Mul a b => offset a * offset b
  | Neg a => Const (-1) * offset a
  | Div a _ => offset a
  | Pow a k => power (offset a) k
  | Running _ p _ => p
  end.

Fixpoint slope (t : term) : poly :=
  match t with
  | Signal => Const 1
  | Add a b => slope a * Const (denominator b) + slope b * Const (denominator a)
  | Sub a b => slope a * Const (denominator b) - slope b * Const (denominator a)
  | Mul a b => offset a * slope b + slope a * offset b
  | Neg a => Const (-1) * slope a
  | Div a _ => slope a
  | _ => Const 0
  end.

Fixpoint linear (t : term) : bool :=
  match t with
  | Add a b | Sub a b => linear a && linear b
  | Mul a b => linear a && linear b && vanishes (slope a * slope b)
  | Neg a => linear a
  | Div a d => linear a && (0 <? d)
               && always_divides (denominator a * d) (offset a) && always_divides (denominator a * d) (slope a)
  | Pow a _ => linear a && vanishes (slope a)
  | Running a p d => linear a && (0 <? d) && vanishes (put p (Const 0) Len)
                     && vanishes ((p - put p (Pos - Const 1) Len) * Const (denominator a) - offset a * Const d)
  | _ => true
  end.

Lemma denominator_positive t : linear t = true -> 0 < denominator t.
Proof.
  induction t; cbn; intros; tests; auto using Z.mul_pos_pos; try lia. apply Z.pow_pos_nonneg; auto; lia.
Qed.

Lemma linear_sound t n : linear t = true -> forall i s, 0 <= i ->
  denominator t * term_at t i n s = value (offset t) i n + value (slope t) i n * s.
Proof.
  induction t; cbn [linear denominator term_at offset slope value]; intros L i s I; tests;
    try (specialize (IHt1 ltac:(assumption) i s I); specialize (IHt2 ltac:(assumption) i s I)); try lia.
  - apply (vanishes_sound i n) in H0. cbn [value] in H0.
    transitivity (denominator t1 * term_at t1 i n s * (denominator t2 * term_at t2 i n s)
                  - value (slope t1) i n * value (slope t2) i n * s * s); [rewrite H0 | rewrite IHt1, IHt2]; ring.
  - specialize (IHt L i s I). lia.
  - specialize (IHt H i s I). apply denominator_positive in H.
    apply (always_divides_sound _ _ i n) in H0 as [y Y], H1 as [z E]. rewrite Y, E in *.
    replace (term_at t i n s) with ((z + y * s) * d) by (apply (Z.mul_reg_l _ _ (denominator t)); lia).
    rewrite Z.div_mul; lia.
  - rewrite value_power, <- Z.pow_mul_l, IHt, (vanishes_sound i n (slope t)), !Z.add_0_r by easy. reflexivity.
  - apply (vanishes_sound 0 n) in H1. values. pose proof (denominator_positive _ H).
    rewrite <- (sum_scale _ _ d _ (fun i => value p i n - value p (i - 1) n)).
    + rewrite (sum_telescope _ _ (fun i => value p i n)) by lia. cbn. lia.
    + intros j ?. apply (vanishes_sound j n) in H0. values. change (j + -1 * 1) with (j - 1) in H0.
      specialize (IHt H j 0 ltac:(lia)). apply (Z.mul_reg_l _ _ (denominator t)); nia.
Qed.

(* With `tail = Some (w, d)`, the term weighs the running sum of the signal, and w(i) / d is offered as the sum of the
   term's slope from i to the end. *)
Record check := Check { summand : term; divisor : option term; tail : option (poly * Z) }.

(* Checks on one signal, each summed from `low` to n + `beyond`. *)
Record family := Family { source : signal; low : Z; beyond : Z; checks : list check }.

Definition past (n k : Z) := match k with 0 => n | _ => n + k end.

Lemma past_plus n k : past n k = n + k.
Proof. destruct k; cbn; lia. Qed.

Definition checksum (f : family) (c : check) (n : Z) (x : list Z) : Z :=
  let s := signal_at (source f) n x in
  sum (low f) (past n (beyond f)) (fun i => term_at (summand c) i n (if tail c then sum 1 i s else s i)).

Definition residue f c n x :=
  match divisor c with Some m => checksum f c n x mod term_at m 0 n 0 | None => checksum f c n x end.

Definition agree n x x' f := Forall (fun c => residue f c n x = residue f c n x') (checks f).

Definition divisor_term c := match divisor c with Some m => m | None => Int 0 end.

Definition usable f c :=
  (0 <=? low f) && linear (summand c) && linear (divisor_term c)
  && match tail c with
     | None => true
     | Some (w, d) => (low f =? 1) && vanishes (w - put w (Pos + Const 1) Len - Const d * slope (summand c))
                      && vanishes (put w (Len + Const (beyond f + 1)) Len)
     end.

Definition as_congruence c : poly * poly :=
  let (w, d) := match tail c with Some known => known | None => (slope (summand c), 1) end in
  (Const (denominator (divisor_term c)) * w, Const (d * denominator (summand c)) * offset (divisor_term c))%poly.

Lemma exchange high (w s : Z -> Z) :
  sum 1 high (fun i => (w i - w (i + 1)) * sum 1 i s) = sum 1 high (fun i => w i * s i) - w (high + 1) * sum 1 high s.
Proof. by_terms 1 high; [lia|]. rewrite IH, Z.sub_add. lia. Qed.

Theorem check_congruent f c n x x' : usable f c = true -> residue f c n x = residue f c n x' ->
  (value (snd (as_congruence c)) 0 n
   | sum (low f) (n + beyond f)
       (fun i => value (fst (as_congruence c)) i n * (signal_at (source f) n x i - signal_at (source f) n x' i))).
Proof.
  intros [[[?%Z.leb_le L]%andb_prop M]%andb_prop T]%andb_prop R.
  assert (term_at (divisor_term c) 0 n 0 | checksum f c n x - checksum f c n x') as [z E].
  { unfold residue, divisor_term in *. destruct (divisor c) as [m|]; [|exists 0; lia].
    exists (checksum f c n x / term_at m 0 n 0 - checksum f c n x' / term_at m 0 n 0).
    pose proof (Z_div_mod_eq_full (checksum f c n x) (term_at m 0 n 0)).
    pose proof (Z_div_mod_eq_full (checksum f c n x') (term_at m 0 n 0)). lia. }
  pose proof (linear_sound _ n M 0 0 ltac:(lia)) as D. rewrite Z.mul_0_r, Z.add_0_r in D.
  unfold checksum, as_congruence in *. rewrite past_plus in E. exists z.
  set (s := signal_at (source f) n x) in *. set (s' := signal_at (source f) n x') in *.
  assert (forall d g g', sum (low f) (n + beyond f) (fun i => d * value (slope (summand c)) i n * (g i - g' i))
    = d * denominator (summand c) * (sum (low f) (n + beyond f) (fun i => term_at (summand c) i n (g i))
                                     - sum (low f) (n + beyond f) (fun i => term_at (summand c) i n (g' i)))) as S.
  { intros. rewrite Z.mul_sub_distr_l, <- Z.add_opp_r, <- Z.mul_opp_l. apply sum_linear. intros.
    rewrite Z.mul_opp_l, <- !Z.mul_assoc, !linear_sound by (easy || lia). ring. }
  destruct (tail c) as [[w d]|]; cbn [fst snd value]; rewrite <- D.
  - specialize (S d (fun i => sum 1 i s) (fun i => sum 1 i s')). cbn beta in S. rewrite E in S. tests.
    rewrite H0 in *. apply (vanishes_sound 0 n) in H1. values.
    pose proof (exchange (n + beyond f) (fun i => value w i n) (fun i => s i - s' i)) as X. cbn beta in X.
    rewrite <- Z.add_assoc, H1, Z.sub_0_r in X.
    rewrite (sum_scale _ _ (denominator (divisor_term c)) (fun i => value w i n * (s i - s' i))), <- X by (intros; ring).
    erewrite sum_ext; [rewrite S; ring|]. intros i _. apply (vanishes_sound i n) in H2. values.
    rewrite (sum_linear 1 i 1 (-1) s s') by lia. f_equal; lia.
  - rewrite S, E. ring.
Qed.
