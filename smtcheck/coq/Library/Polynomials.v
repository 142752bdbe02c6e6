(* Polynomials in a position i and the length n, and a test that one is never negative. *)
From Smtcheck Require Import Library.Sums.

Inductive poly := Const (c : Z) | Pos | Len | Plus (p r : poly) | Times (p r : poly).
Declare Scope poly_scope.
Delimit Scope poly_scope with poly.
Bind Scope poly_scope with poly.
Infix "+" := Plus : poly_scope.
Infix "*" := Times : poly_scope.
Notation "p - r" := (Plus p (Times (Const (-1)) r)) : poly_scope.

Fixpoint value (p : poly) (i n : Z) : Z :=
  match p with
  | Const c => c | Pos => i | Len => n
  | Plus p r => value p i n + value r i n
  | Times p r => value p i n * value r i n
  end.

Fixpoint put (p i n : poly) : poly :=
  match p with
  | Const c => Const c | Pos => i | Len => n
  | Plus p r => put p i n + put r i n
  | Times p r => put p i n * put r i n
  end.

Lemma value_put p a b i n : value (put p a b) i n = value p (value a i n) (value b i n).
Proof. induction p; cbn; congruence. Qed.

Fixpoint power (p : poly) (k : nat) : poly := match k with O => Const 1 | S k => p * power p k end.

Lemma value_power p k i n : value (power p k) i n = value p i n ^ Z.of_nat k.
Proof. induction k; [easy|]. rewrite Nat2Z.inj_succ, Z.pow_succ_r, <- IHk by lia. reflexivity. Qed.

Definition added (low high : Z) (f : Z -> poly) := fold_right Plus (Const 0) (map f (range low high)).

Lemma value_added low high f i n : value (added low high f) i n = sum low high (fun k => value (f k) i n).
Proof. unfold added, sum. induction (range low high); cbn; congruence. Qed.

Ltac values := repeat (cbn [value] in *; rewrite ?value_put, ?value_power, ?value_added in * ); cbn [value] in *.

(* The monomial (c, a, b) is c i^a n^b. *)
Definition monomial := (Z * nat * nat)%type.

Definition of_monomials (l : list monomial) : poly :=
  fold_right (fun '(c, a, b) rest => (Const c * power Pos a * power Len b + rest)%poly) (Const 0) l.

Fixpoint collect (m : monomial) (l : list monomial) : list monomial :=
  match l with
  | [] => [m]
  | (c', a', b') :: rest =>
      let '(c, a, b) := m in
      if (Nat.eqb a a' && Nat.eqb b b')%bool then (c + c', a, b) :: rest else (c', a', b') :: collect m rest
  end.

Definition multiples (m : monomial) (l start : list monomial) :=
  let '(c, a, b) := m in fold_right (fun '(c', a', b') => collect (c * c', (a + a')%nat, (b + b')%nat)) start l.

Fixpoint expand (p : poly) : list monomial :=
  match p with
  | Const c => [(c, 0, 0)%nat] | Pos => [(1%Z, 1, 0)%nat] | Len => [(1%Z, 0, 1)%nat]
  | Plus p r => fold_right collect (expand r) (expand p)
  | Times p r => let right := expand r in fold_right (fun m => multiples m right) [] (expand p)
  end.

Section Expansion.
  Variables i n : Z.
  Let one (m : monomial) := let '(c, a, b) := m in c * i ^ Z.of_nat a * n ^ Z.of_nat b.
  Let all := fold_right (fun m rest => one m + rest) 0.

  Lemma all_collect m l : all (collect m l) = one m + all l.
  Proof.
    destruct m as [[c a] b]. induction l as [|[[c' a'] b'] l]; [easy|]. cbn [collect].
    destruct (Nat.eqb_spec a a'), (Nat.eqb_spec b b'); subst; cbn in *; rewrite ?IHl; ring.
  Qed.

  Lemma all_multiples m l start : all (multiples m l start) = one m * all l + all start.
  Proof.
    destruct m as [[c a] b]. unfold multiples. induction l as [|[[c' a'] b'] l]; cbn [fold_right].
    - cbn. ring.
    - rewrite all_collect, IHl. cbn. rewrite !Nat2Z.inj_add, !Z.pow_add_r by lia. ring.
  Qed.

  Lemma all_expand p : all (expand p) = value p i n.
  Proof.
    induction p; cbn [expand value]; try (cbn [all fold_right one Z.of_nat Pos.of_succ_nat]; ring);
      rewrite <- IHp1, <- IHp2; clear; induction (expand p1) as [|m l IH]; try easy; cbn [fold_right];
      rewrite ?all_collect, ?all_multiples, IH; cbn; ring.
  Qed.

  Definition no_negative p := forallb (fun m : monomial => 0 <=? fst (fst m)) (expand p).
  Definition vanishes p := forallb (fun m : monomial => fst (fst m) =? 0) (expand p).

  Lemma no_negative_sound p : no_negative p = true -> 0 <= i -> 0 <= n -> 0 <= value p i n.
  Proof.
    rewrite <- all_expand. unfold no_negative. induction (expand p) as [|[[c a] b] l]; cbn; intros H ? ?; [easy|].
    apply andb_prop in H as [H ?]. apply Z.leb_le in H.
    apply Z.add_nonneg_nonneg; auto. repeat apply Z.mul_nonneg_nonneg; auto using Z.pow_nonneg.
  Qed.

  Lemma vanishes_sound p : vanishes p = true -> value p i n = 0.
  Proof.
    rewrite <- all_expand. unfold vanishes. induction (expand p) as [|[[c a] b] l]; cbn; intros H; [easy|].
    apply andb_prop in H as [->%Z.eqb_eq ?]. now apply IHl.
  Qed.
End Expansion.

(* The lengths that an argument covers. *)
Inductive lengths := Only (n : Z) | Onwards (least : Z).
Definition covers (l : lengths) (n : Z) : Prop := match l with Only m => n = m | Onwards m => m <= n end.
Definition least (l : lengths) : Z := match l with Only m | Onwards m => m end.

Lemma covers_least l n : covers l n -> least l <= n.
Proof. destruct l; cbn; lia. Qed.

(* Put n = least + k, and i = low + j. *)
Definition evident (l : lengths) (low : Z) (p : poly) : bool :=
  no_negative (put p (Const low + Pos) (match l with Only m => Const m | Onwards m => Const m + Len end)).

Lemma evident_sound l low p i n : evident l low p = true -> covers l n -> low <= i -> 0 <= value p i n.
Proof.
  intros H C ?. pose proof (covers_least _ _ C). apply (no_negative_sound (i - low) (n - least l)) in H; [|lia..].
  destruct l; cbn [covers least] in *; values; (eapply Z.le_trans; [exact H | apply Z.eq_le_incl; f_equal; lia]).
Qed.

(* For low <= i <= n + beyond, one may also put i = low + j and n + beyond = i + k. *)
Definition evident_between (l : lengths) (low beyond : Z) (p : poly) : bool :=
  if evident l low p then true else no_negative (put p (Const low + Pos) (Const (low - beyond) + Pos + Len)).

Lemma evident_between_sound l low beyond p i n :
  evident_between l low beyond p = true -> covers l n -> low <= i <= n + beyond -> 0 <= value p i n.
Proof.
  unfold evident_between. destruct (evident l low p) eqn:E; intros H C ?; [now apply (evident_sound l low)|].
  apply (no_negative_sound (i - low) (n + beyond - i)) in H; [|lia..].
  values. eapply Z.le_trans; [exact H | apply Z.eq_le_incl; f_equal; lia].
Qed.

Definition is_zero (l : lengths) (p : poly) : bool :=
  vanishes (match l with Only m => put p Pos (Const m) | Onwards _ => p end).

Lemma is_zero_sound l p i n : is_zero l p = true -> covers l n -> value p i n = 0.
Proof. intros H%(vanishes_sound i n) C. destruct l; cbn in C; values; congruence. Qed.

(* Modulo d a polynomial has period d, so one period decides whether d always divides it. *)
Definition always_divides (d : Z) (p : poly) : bool :=
  (0 <? d) && (vanishes p || forallb (fun i => forallb (fun n => value p i n mod d =? 0) (symbols d)) (symbols d)).

Lemma always_divides_sound d p i n : always_divides d p = true -> (d | value p i n).
Proof.
  intros [D%Z.ltb_lt [H|H]%orb_prop]%andb_prop; [rewrite vanishes_sound by easy; apply Z.divide_0_r|].
  apply Z.mod_divide; [lia|].
  assert (value p i n mod d = value p (i mod d) (n mod d) mod d) as ->.
  { clear H. induction p; cbn; rewrite ?Z.mod_mod by lia; try easy.
    - now rewrite Z.add_mod, IHp1, IHp2, <- Z.add_mod by lia.
    - now rewrite Z.mul_mod, IHp1, IHp2, <- Z.mul_mod by lia. }
  assert (forall a, In (a mod d) (symbols d)) as R.
  { intro a. apply in_range. pose proof (Z.mod_pos_bound a d). lia. }
  tests. specialize (H _ (R i)). tests. apply Z.eqb_eq, H, R.
Qed.
