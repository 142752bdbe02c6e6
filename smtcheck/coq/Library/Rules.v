(* The rules of docs/invariant.md: which profiles of a sequence u the checks make impossible.

   Two words' signals differ by u(i) - u(i-1) at each position i from low to high = n + beyond. A congruence (w, m)
   says that m divides the sum of w(i) times that difference; m = 0 says that the sum is zero. *)
From Smtcheck Require Import Library.Sums Library.Polynomials.

(* A constant times m factors, each of which changes sign halfway between two positions. *)
Inductive factored : nat -> (Z -> Z) -> Prop :=
| no_factor c : factored 0 (fun _ => c)
| one_more m P t : factored m P -> factored (S m) (fun i => (2 * t + 1 - 2 * i) * P i).

Lemma orthogonal_to_factored low high m P : factored m P -> forall v,
  (forall k, (k <= m)%nat -> sum low high (fun i => i ^ Z.of_nat k * v i) = 0) -> sum low high (fun i => P i * v i) = 0.
Proof.
  induction 1 as [c|m P t _ IH]; intros v H.
  - rewrite (sum_scale _ _ c (fun i => i ^ Z.of_nat 0 * v i)), H; try lia.
  - rewrite <- (IH (fun i => (2 * t + 1 - 2 * i) * v i)); [apply sum_ext; intros; ring|]. intros k ?.
    rewrite (sum_linear _ _ (2 * t + 1) (-2) (fun i => i ^ Z.of_nat k * v i) (fun i => i ^ Z.of_nat (S k) * v i)).
    + rewrite !H; lia.
    + intros. rewrite Nat2Z.inj_succ, Z.pow_succ_r by lia. ring.
Qed.

(* The moment rule, for any positive measure. *)
Theorem moment_rule low high m P (measure u : Z -> Z) j :
  factored m P -> (forall i, low <= i <= high -> 0 < measure i /\ (u i <> 0 -> 0 < P i * u i)) ->
  (forall k, (k <= m)%nat -> sum low high (fun i => i ^ Z.of_nat k * (measure i * u i)) = 0) ->
  low <= j <= high -> u j = 0.
Proof.
  intros F S M J. apply (orthogonal_to_factored _ _ _ _ F) in M. destruct (Z.eq_dec (u j) 0); [easy|].
  enough (0 < sum low high (fun i => P i * (measure i * u i))) by lia. apply (sum_positive _ _ _ j); [|easy|].
  - intros i []%S. destruct (Z.eq_dec (u i) 0) as [->|]; nia.
  - destruct (S j J). nia.
Qed.

(* How to bound one congruence's sum: `scale` times the size of the weight's increment is at most the increment of
   `primitive`. So many positions at the `near` and the `far` end are bounded one by one. *)
Record row := Row { which : nat; primitive : poly; scale : Z; near : Z; far : Z }.

(* `Total`: a congruence has a constant weight, and its sum lies strictly between two multiples of the modulus.
   `Moments`: the rows cannot wrap, and entry k of `combinations` combines their increments to measure * i^k. *)
Inductive argument :=
| Total (which : nat) (quotient : Z)
| Moments (rows : list row) (measure : poly) (combinations : list (list poly)).

Section Rules.
  Variables (l : lengths) (low beyond : Z) (congruences : list (poly * poly)).
  Variables (first last stride peak : Z) (changes : nat).

  Definition congruence k := nth k congruences (Const 0, Const 0).
  Definition weight k := fst (congruence k).
  Definition modulus k := put (snd (congruence k)) (Const 0) Len.
  Definition at_start (p : poly) (i : Z) := put p (Const i) Len.
  Definition at_end (p : poly) (k : Z) := put p (Len + Const k) Len.
  Definition increment k : poly := put (weight k) (Pos + Const 1) Len - weight k.
  Definition ends k : poly := at_end (weight k) (beyond + 1) * Const last - at_start (weight k) (low - 1) * Const first.
  Definition positive (p : poly) := evident l 0 (p - Const 1).

  (* Where u need not be zero: from a to n + b. *)
  Let a := if first =? 0 then low else low - 1.
  Let b := if last =? 0 then beyond - 1 else beyond.

  Lemma support_inside : low - 1 <= a /\ b <= beyond.
  Proof. unfold a, b. case (first =? 0), (last =? 0); lia. Qed.

  Definition magnitude r : poly := primitive r - put (primitive r) (Pos - Const 1) Len.
  Definition bound r : poly :=
    added a (a + near r - 1)
      (fun i => at_start (magnitude r) i * Const (Z.min peak (Z.abs first + stride * (i - (low - 1)))))%poly
    + (at_end (primitive r) (b - far r) - at_start (primitive r) (a + near r - 1)) * Const peak
    + added (b - far r + 1) b
      (fun k => at_end (magnitude r) k * Const (Z.min peak (Z.abs last + stride * (beyond - k))))%poly.

  Definition cannot_wrap r :=
    (0 <? scale r) && (0 <=? near r) && (0 <=? far r) && (a + near r - 1 <=? least l + b - far r)
    && evident_between l a b (magnitude r - Const (scale r) * increment (which r))
    && evident_between l a b (magnitude r + Const (scale r) * increment (which r))
    && positive (Const (scale r) * modulus (which r) - bound r).

  Definition exact r := is_zero l (ends (which r)) && (is_zero l (modulus (which r)) || cannot_wrap r).

  Fixpoint combination (rows : list row) (factors : list poly) : poly :=
    match rows, factors with
    | r :: rows, factor :: factors => at_start factor 0 * increment (which r) + combination rows factors
    | _, _ => Const 0
    end.

  Definition wrong_total k z :=
    is_zero l (increment k)
    && (if is_zero l (modulus k) then positive (ends k * Const z)
        else positive (ends k - Const z * modulus k) && positive (Const (z + 1) * modulus k - ends k)).

  Definition enough_moments rows measure combinations :=
    forallb exact rows && evident_between l a b (measure - Const 1)
    && forallb (fun k => is_zero l (combination rows (nth k combinations []) - measure * power Pos k))
         (seq 0 (S changes)).

  Variables (n : Z) (u : Z -> Z).
  Hypotheses (covered : covers l n) (long_enough : low <= n + beyond).
  Hypotheses (starts : u (low - 1) = first) (finishes : u (n + beyond) = last).
  Hypothesis congruent : forall w m, In (w, m) congruences ->
    (value m 0 n | sum low (n + beyond) (fun i => value w i n * (u i - u (i - 1)))).

  Let inner k := sum a (n + b) (fun i => value (increment k) i n * u i).

  Lemma positive_sound p : positive p = true -> 0 < value p 0 n.
  Proof. intro H. apply (evident_sound _ _ _ 0 n) in H; [values|..]; easy || lia. Qed.

  Lemma sum_support f : sum (low - 1) (n + beyond) (fun i => f i * u i) = sum a (n + b) (fun i => f i * u i).
  Proof.
    transitivity (sum a (n + beyond) (fun i => f i * u i)).
    - unfold a. compare; [|easy]. rewrite sum_first, starts by lia. replace (low - 1 + 1) with low; lia.
    - unfold b. compare; [|easy]. rewrite sum_last, finishes by (unfold a; compare; lia).
      rewrite Z.add_sub_assoc. lia.
  Qed.

  Lemma by_parts k : (value (modulus k) 0 n | value (ends k) 0 n - inner k).
  Proof.
    assert (value (snd (congruence k)) 0 n | sum low (n + beyond) (fun i => value (weight k) i n * (u i - u (i - 1))))
      as [z H].
    { unfold weight, congruence. destruct (nth_in_or_default k congruences (Const 0, Const 0)) as [I| ->].
      - apply congruent. now rewrite <- surjective_pairing.
      - now rewrite sum_zero. }
    exists z. rewrite (summation_by_parts _ _ (fun i => value (weight k) i n)), starts, finishes in H by lia.
    rewrite (sum_support (fun i => value (weight k) (i + 1) n - value (weight k) i n)) in H.
    unfold modulus, ends, at_end, at_start. values. rewrite <- H, Z.add_assoc.
    erewrite (sum_ext a _ _ (fun i => value (increment k) i n * u i)); [unfold inner; ring|].
    intros. unfold increment. values. ring.
  Qed.

  Theorem total_rule k z : wrong_total k z = true -> False.
  Proof.
    intros [C H]%andb_prop. destruct (by_parts k) as [y E]. unfold inner in E.
    rewrite sum_zero in E by (intros; now rewrite (is_zero_sound l)).
    destruct (is_zero l (modulus k)) eqn:M.
    - apply positive_sound in H. rewrite (is_zero_sound _ _ _ _ M) in E by easy. cbn [value] in H. nia.
    - apply andb_prop in H as [L%positive_sound U%positive_sound]. cbn [value] in *.
      assert (y <= z \/ z + 1 <= y) as [] by lia; nia.
  Qed.

  Hypothesis limited : forall i, low - 1 <= i <= n + beyond -> Z.abs (u i) <= peak /\ Z.abs (u i - u (i - 1)) <= stride.

  Lemma drift j i : low - 1 <= j <= i -> i <= n + beyond -> Z.abs (u i - u j) <= stride * (i - j).
  Proof.
    induction i as [i ?|i ? IH] using (upwards (j + 1)); intros; [replace i with j; lia|].
    destruct (limited i); lia.
  Qed.

  Theorem bound_rule r : cannot_wrap r = true -> Z.abs (inner (which r)) < value (modulus (which r)) 0 n.
  Proof.
    intros [[[H above]%andb_prop below]%andb_prop exceeds%positive_sound]%andb_prop. tests.
    pose proof (covers_least _ _ covered).
    pose proof support_inside.
    set (f i := Z.abs (scale r * (value (increment (which r)) i n * u i))).
    assert (forall i most, a <= i <= n + b -> Z.abs (u i) <= most -> f i <= value (magnitude r) i n * most) as term.
    { intros i most I ?. apply (evident_between_sound _ _ _ _ i n) in above, below; try easy.
      cbn [value] in above, below. unfold f. rewrite Z.mul_assoc, Z.abs_mul. apply Z.mul_le_mono_nonneg; lia. }
    enough (Z.abs (scale r * inner (which r)) <= value (bound r) 0 n) by (cbn [value] in exceeds; nia).
    unfold inner. erewrite <- sum_scale by reflexivity. etransitivity; [apply sum_abs|]. fold f.
    rewrite (sum_split a (n + (b - far r))), (sum_split a (a + near r - 1) (n + (b - far r))) by lia.
    unfold bound. cbn [value]. rewrite !value_added. repeat apply Z.add_le_mono.
    - apply sum_le. intros i ?. unfold at_start. cbn [value]. rewrite value_put. cbn [value]. apply term; [lia|].
      pose proof (drift (low - 1) i). destruct (limited i); lia.
    - transitivity (sum (a + near r - 1 + 1) (n + (b - far r))
                        (fun i => value (primitive r) i n * peak - value (primitive r) (i - 1) n * peak)).
      + apply sum_le. intros i ?. etransitivity; [apply (term i peak); [|apply limited]; lia|].
        unfold magnitude. values.
        change (i + -1 * 1) with (i - 1). lia.
      + rewrite (sum_telescope _ _ (fun i => value (primitive r) i n * peak)), Z.add_simpl_r by lia.
        unfold at_end, at_start. values. lia.
    - rewrite <- Z.add_assoc, sum_shift. apply sum_le. intros k ?. unfold at_end. cbn [value]. rewrite value_put.
      cbn [value]. apply term; [lia|]. pose proof (drift (n + k) (n + beyond)). destruct (limited (n + k)); lia.
  Qed.

  Lemma exact_sound r : exact r = true -> inner (which r) = 0.
  Proof.
    intros [E H]%andb_prop. destruct (by_parts (which r)) as [z D]. rewrite (is_zero_sound _ _ _ _ E) in D by easy.
    apply orb_prop in H as [H|H%bound_rule]; [rewrite (is_zero_sound _ _ _ _ H) in D by easy; lia|].
    assert (z <= -1 \/ z = 0 \/ 1 <= z) as [|[|]] by lia; nia.
  Qed.

  (* Summing again: a congruence on the steps of u gives one on u itself. *)
  Definition summed r := (increment (which r), if exact r then Const 0 else modulus (which r)).

  Lemma summed_sound r : first = 0 -> last = 0 ->
    (value (snd (summed r)) 0 n | sum low (n + beyond) (fun i => value (fst (summed r)) i n * u i)).
  Proof.
    intros F L. cbn [fst snd summed]. replace (sum _ _ _) with (inner (which r)).
    - destruct (exact r) eqn:E; [now rewrite exact_sound|]. destruct (by_parts (which r)) as [z D].
      exists (- z). unfold ends in D. cbn [value] in D. rewrite F, L in D at 1. lia.
    - unfold inner. rewrite <- sum_support, sum_first, starts, Z.sub_add by lia. nia.
  Qed.

  Lemma combination_sound rows : forallb exact rows = true ->
    forall factors, sum a (n + b) (fun i => value (combination rows factors) i n * u i) = 0.
  Proof.
    induction rows as [|r rows IH]; intros H [|factor factors]; try now apply sum_zero.
    apply andb_prop in H as [E%exact_sound H]. unfold inner in E.
    rewrite (sum_linear _ _ (value factor 0 n) 1 (fun i => value (increment (which r)) i n * u i)
               (fun i => value (combination rows factors) i n * u i)), E, IH; try easy; [lia|].
    intros. cbn [combination value]. unfold at_start. rewrite value_put. cbn [value]. ring.
  Qed.

  Theorem moments_rule rows measure combinations m P j :
    enough_moments rows measure combinations = true -> factored m P -> (m <= changes)%nat ->
    (forall i, low - 1 <= i <= n + beyond -> u i <> 0 -> 0 < P i * u i) -> low - 1 <= j <= n + beyond -> u j = 0.
  Proof.
    intros [[R M]%andb_prop C]%andb_prop F ? S J.
    pose proof support_inside.
    assert (u j = 0 \/ a <= j <= n + b) as [|I]; [|easy|].
    { assert (j = low - 1 -> u j = first) by congruence. assert (j = n + beyond -> u j = last) by congruence.
      unfold a, b. case (Z.eqb_spec first 0); case (Z.eqb_spec last 0); lia. }
    apply (moment_rule a (n + b) m P (fun i => value measure i n)); try easy.
    - intros i ?. split; [|apply S; lia]. apply (evident_between_sound _ _ _ _ i n) in M; try easy. values. lia.
    - intros k ?. rewrite <- (combination_sound rows R (nth k combinations [])). apply sum_ext. intros i _.
      rewrite forallb_forall in C. specialize (C k ltac:(apply in_seq; lia)).
      apply (is_zero_sound _ _ i n) in C; [|easy]. values. rewrite Z.mul_assoc. f_equal. lia.
  Qed.
End Rules.
