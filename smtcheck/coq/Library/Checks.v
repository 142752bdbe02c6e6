(* Checks as data, and the congruence that each imposes on the difference of two words' signals. *)
From Smtcheck Require Import Library.Sums Library.Polynomials Library.Signals.

(* A term is (offset + slope * signal) / denominator, if it is `linear`. *)
Fixpoint denominator (t : term) : Z :=
  match t with
  | Add a b | Sub a b | Mul a b => denominator a * denominator b
  | Neg a | Guarded a => denominator a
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
  | Div a _ | Guarded a => offset a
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
  | Div a _ | Guarded a => slope a
  | _ => Const 0
  end.

Fixpoint linear (t : term) : bool :=
  match t with
  | Add a b | Sub a b => linear a && linear b
  | Mul a b => linear a && linear b && vanishes (slope a * slope b)
  | Neg a | Guarded a => linear a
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
  - compare; [lia | auto].
Qed.

(* With `tail = Some (w, d)`, the term weighs the running sum of the signal, and w(i) / d is offered as the sum of the
   term's slope from i to the end. *)
Record check := Check { summand : term; divisor : option term; tail : option (poly * Z) }.

(* The check on the values s, summed from `low` to n + `beyond`. *)
Definition checksum (c : check) (low beyond n : Z) (s : Z -> Z) : Z :=
  sum low (past n beyond) (fun i => term_at (summand c) i n (if tail c then sum 1 i s else s i)).

Definition reduced (divisor : option term) n total :=
  match divisor with Some m => total mod term_at m 0 n 0 | None => total end.
Definition residue c low beyond n s := reduced (divisor c) n (checksum c low beyond n s).

Lemma same_remainder m a b : a mod m = b mod m -> (m | a - b).
Proof. exists (a / m - b / m). pose proof (Z_div_mod_eq_full a m). pose proof (Z_div_mod_eq_full b m). lia. Qed.

Definition divisor_term c := match divisor c with Some m => m | None => Int 0 end.

Lemma same_reduced c n a b : reduced (divisor c) n a = reduced (divisor c) n b -> (term_at (divisor_term c) 0 n 0 | a - b).
Proof. unfold reduced, divisor_term. destruct (divisor c); [apply same_remainder | exists 0; lia]. Qed.

Definition usable c low beyond :=
  (0 <=? low) && linear (summand c) && linear (divisor_term c)
  && match tail c with
     | None => true
     | Some (w, d) => (low =? 1) && vanishes (w - put w (Pos + Const 1) Len - Const d * slope (summand c))
                      && vanishes (put w (Len + Const (beyond + 1)) Len)
     end.

Definition as_congruence c : poly * poly :=
  let (w, d) := match tail c with Some known => known | None => (slope (summand c), 1) end in
  (Const (denominator (divisor_term c)) * w, Const (d * denominator (summand c)) * offset (divisor_term c))%poly.

Lemma exchange high (w s : Z -> Z) :
  sum 1 high (fun i => (w i - w (i + 1)) * sum 1 i s) = sum 1 high (fun i => w i * s i) - w (high + 1) * sum 1 high s.
Proof. by_terms 1 high; [lia|]. rewrite IH, Z.sub_add. lia. Qed.

(* The congruence (w, m) on the differences d. *)
Definition obeys (low beyond n : Z) (d : Z -> Z) (c : poly * poly) :=
  (value (snd c) 0 n | sum low (n + beyond) (fun i => value (fst c) i n * d i)).

Theorem check_obeyed c low beyond n s s' : usable c low beyond = true ->
  residue c low beyond n s = residue c low beyond n s' -> obeys low beyond n (fun i => s i - s' i) (as_congruence c).
Proof.
  intros [[[?%Z.leb_le L]%andb_prop M]%andb_prop T]%andb_prop [z E]%same_reduced. unfold obeys.
  pose proof (linear_sound _ n M 0 0 ltac:(lia)) as D. rewrite Z.mul_0_r, Z.add_0_r in D.
  unfold checksum, as_congruence in *. rewrite past_plus in E. exists z.
  assert (forall d g g', sum low (n + beyond) (fun i => d * value (slope (summand c)) i n * (g i - g' i))
    = d * denominator (summand c) * (sum low (n + beyond) (fun i => term_at (summand c) i n (g i))
                                     - sum low (n + beyond) (fun i => term_at (summand c) i n (g' i)))) as S.
  { intros. rewrite Z.mul_sub_distr_l, <- Z.add_opp_r, <- Z.mul_opp_l. apply sum_linear. intros.
    rewrite Z.mul_opp_l, <- !Z.mul_assoc, !linear_sound by (easy || lia). ring. }
  destruct (tail c) as [[w d]|]; cbn [fst snd value]; rewrite <- D.
  - specialize (S d (fun i => sum 1 i s) (fun i => sum 1 i s')). cbn beta in S. rewrite E in S. tests.
    rewrite H0 in *. apply (vanishes_sound 0 n) in H1. values.
    pose proof (exchange (n + beyond) (fun i => value w i n) (fun i => s i - s' i)) as X. cbn beta in X.
    rewrite <- Z.add_assoc, H1, Z.sub_0_r in X.
    rewrite (sum_scale _ _ (denominator (divisor_term c)) (fun i => value w i n * (s i - s' i))), <- X by (intros; ring).
    erewrite sum_ext; [rewrite S; ring|]. intros i _. apply (vanishes_sound i n) in H2. values.
    rewrite (sum_linear 1 i 1 (-1) s s') by lia. f_equal; lia.
  - rewrite S, E. ring.
Qed.

(* Congruences on one signal, each summed from `low` to n + `beyond`. *)
Record family := Family { source : signal; low : Z; beyond : Z; congruences : list (poly * poly) }.

Definition difference (s : signal) n x x' i := signal_at s n x i - signal_at s n x' i.
Definition agree n x x' f := Forall (obeys (low f) (beyond f) n (difference (source f) n x x')) (congruences f).

Theorem plain_check c s low beyond n x x' : usable c low beyond = true ->
  residue c low beyond n (signal_at s n x) = residue c low beyond n (signal_at s n x') ->
  obeys low beyond n (difference s n x x') (as_congruence c).
Proof. apply check_obeyed. Qed.

(* Strides. A check may read the signal at the positions k i, with n / k in place of n. *)
Lemma sum_strided k low high F : 0 < k ->
  sum (k * (low - 1) + 1) (k * high) (fun j => if j mod k =? 0 then F j else 0) = sum low high (fun i => F (k * i)).
Proof.
  intro. by_terms low high; [apply sum_empty; nia|].
  rewrite (sum_split _ (k * (high - 1))), IH by nia. f_equal. rewrite sum_last, sum_zero by (try intros j ?; try lia;
    rewrite <- (Z.mod_unique_pos j k (high - 1) (j - k * (high - 1))) by lia; compare; lia).
  now rewrite (Z.mul_comm k high), Z_mod_mult.
Qed.

Definition stretches (k factor : Z) (p wide : poly) := vanishes (put wide (Const k * Pos) (Const k * Len) - Const factor * p).

Theorem strided_check c k factor s low beyond wide n x x' :
  usable c low beyond && (0 <? k) && stretches k factor (fst (as_congruence c)) (fst wide)
  && stretches k factor (snd (as_congruence c)) (snd wide) = true -> n mod k = 0 ->
  residue c low beyond (n / k) (fun i => signal_at s n x (k * i))
  = residue c low beyond (n / k) (fun i => signal_at s n x' (k * i)) ->
  obeys (k * (low - 1) + 1) (k * beyond) n (difference (sparse 0 k s) n x x') wide.
Proof.
  intros [[[U K%Z.ltb_lt]%andb_prop W]%andb_prop M]%andb_prop N [z E]%check_obeyed; [|easy].
  apply Z.div_exact in N; [|lia]. exists z. apply (vanishes_sound 0 (n / k)) in M. values. rewrite <- N, Z.mul_0_r in M.
  replace (n + k * beyond) with (k * (n / k + beyond)) by lia.
  rewrite (sum_ext _ _ _ (fun j => if j mod k =? 0 then value (fst wide) j n * difference s n x x' j else 0))
    by (intros; unfold difference; rewrite !sparse_at; compare; lia).
  rewrite sum_strided by easy. erewrite (sum_scale _ _ factor); [rewrite E; nia|]. intros i _.
  apply (vanishes_sound i (n / k)) in W. values. rewrite <- N in W. unfold difference. cbn beta. nia.
Qed.

(* Under a constant modulus m the weight is periodic, so it can be made part of the signal. *)
Definition weighted (f : family) (w : term) (m : Z) : family :=
  Family (Bind (source f) (Bind (Phase w m) (Formula (fun v _ => nth 0 v 0 * nth 1 v 0)))) (low f) (beyond f)
    [(Const 1, Const m)].

Lemma nth_obeyed low beyond n d cs k : Forall (obeys low beyond n d) cs -> obeys low beyond n d (nth k cs (Const 0, Const 0)).
Proof.
  intro F. rewrite Forall_forall in F. destruct (nth_in_or_default k cs (Const 0, Const 0)) as [| ->]; [auto|].
  unfold obeys. now rewrite sum_zero.
Qed.

Theorem weighted_agree l f k t m n x x' :
  (let (w, m') := nth k (congruences f) (Const 0, Const 0) in
   (0 <=? low f) && linear t && (denominator t =? 1) && vanishes (offset t - w) && is_zero l (m' - Const m)) = true ->
  covers l n -> agree n x x' f -> agree n x x' (weighted f t m).
Proof.
  intros V C A%(nth_obeyed _ _ _ _ _ k). destruct (nth k _ _) as [w m']. tests. repeat constructor.
  apply (is_zero_sound _ _ 0 n) in H0; [|easy]. unfold obeys in *. cbn [weighted low beyond source fst snd value] in *.
  replace (value m' 0 n) with m in A by lia. set (d := difference (source f) n x x') in *.
  rewrite (sum_linear _ _ 1 (- m) (fun i => value w i n * d i) (fun i => value w i n / m * d i)).
  - apply Z.divide_add_r; [now apply Z.divide_mul_r | now apply Z.divide_mul_l, Z.divide_opp_r, Z.divide_refl].
  - intros i ?. pose proof (linear_sound t n H3 i 0 ltac:(lia)) as T. apply (vanishes_sound i n) in H1. cbn [value] in H1.
    unfold d, difference, signal_at. cbn [read nth]. replace (term_at t i n 0) with (value w i n) by nia.
    pose proof (Z_div_mod_eq_full (value w i n) m).
    replace (value w i n mod m) with (value w i n - m * (value w i n / m)) by lia. ring.
Qed.
