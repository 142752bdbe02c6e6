(* The pigeonhole principle: some code of the family has at least the average number of words. *)
From Smtcheck Require Import Library.Sums Library.Polynomials Library.Signals Library.Checks.

Lemma pigeonhole {A} (f : A -> Z) l m : 0 < m -> (forall x, 0 <= f x < m) ->
  exists r, size l <= m * size (filter (fun x => f x =? r) l).
Proof.
  intros M F. set (count r := size (filter (fun x => f x =? r) l)).
  assert (forall h, 0 <= h -> exists r, size (filter (fun x => f x <? h) l) <= h * count r) as H.
  { apply natlike_ind.
    - exists 0. clear - F. induction l as [|a l]; cbn [filter]; [easy|]. specialize (F a). compare; easy || lia.
    - intros h ? (r & ?).
      assert (size (filter (fun x => f x <? Z.succ h) l) = size (filter (fun x => f x <? h) l) + count h) as ->.
      { unfold count. clear. induction l; cbn [filter]; [easy|]. compare; rewrite ?size_cons; lia. }
      destruct (Z_lt_le_dec (count r) (count h)); [exists h | exists r]; nia. }
  destruct (H m) as (r & R); [lia|]. exists r. etransitivity; [|exact R].
  clear - F. induction l as [|a l]; cbn [filter]; [easy|]. specialize (F a). compare; rewrite ?size_cons; lia.
Qed.

Lemma tuples_distinct {A} (items : list A) k : NoDup items -> NoDup (tuples items k).
Proof.
  intro D. induction k as [|k IH]; cbn; [now repeat constructor|]. induction IH as [|t l N _ IH]; [constructor|].
  cbn [flat_map]. set (later := flat_map _ l) in *.
  assert (forall a, ~ In (a :: t) later) as L by (now intros a (? & ? & (? & [= _ ->] & _)%in_map_iff)%in_flat_map).
  clearbody later. induction D; [easy|]. constructor; [|easy].
  intros [(? & [= ->] & ?)%in_map_iff|?%L]%in_app_or; easy.
Qed.

Lemma size_tuples {A} (items : list A) k : size (tuples items k) = size items ^ Z.of_nat k.
Proof.
  induction k as [|k IH]; [easy|]. rewrite Nat2Z.inj_succ, Z.pow_succ_r, <- IH by lia. cbn [tuples]. clear.
  induction (tuples items k); cbn [flat_map]; rewrite ?size_app, ?size_map, ?size_cons, ?size_nil; lia.
Qed.

Lemma words_distinct q n : NoDup (words q n).
Proof.
  apply tuples_distinct. unfold symbols, range. induction (seq_NoDup (Z.to_nat (q - 1 - 0 + 1)) 0); constructor; [|easy].
  intros (k & ? & ?)%in_map_iff. now replace k with x in * by lia.
Qed.

Lemma few_constant q n : 0 < q -> 1 <= n -> size (words q n) - q <= size (filter (variesb n) (words q n)).
Proof.
  intros Q N. set (constant := filter (fun x => negb (variesb n x)) (words q n)).
  enough (size constant <= size (map (fun a => repeat a (Z.to_nat n)) (symbols q))) as H.
  { unfold symbols in H. rewrite size_map, size_range in H.
    enough (size (words q n) = size constant + size (filter (variesb n) (words q n))) by lia.
    unfold constant. clear. induction (words q n); cbn [filter]; [easy|].
    destruct (variesb n a); cbn [negb]; rewrite !size_cons; lia. }
  apply inj_le, NoDup_incl_length; [apply NoDup_filter, words_distinct|].
  intros x [W%in_words V%negb_true_iff]%filter_In; [|lia]. rewrite <- not_true_iff_false, variesb_spec in V.
  apply in_map_iff. exists (entry x 1). split; [|apply in_range; pose proof (entry_symbol _ _ _ 1 W); lia].
  assert (forall i, 1 <= i <= n -> entry x i = entry x 1) as E.
  { induction i as [i ?|i ? IH] using (upwards 2); intro; [f_equal; lia|]. rewrite <- IH by lia.
    destruct (Z.eq_dec (entry x (i - 1)) (entry x i)); [easy|]. destruct V. exists (i - 1). rewrite Z.sub_add. lia. }
  destruct W as [S _]. unfold size in S. replace (Z.to_nat n) with (length x) by lia.
  symmetry. apply Forall_eq_repeat, Forall_nth. intros k d ?. rewrite <- (E (Z.of_nat k + 1)) by lia.
  unfold entry. compare; [lia|]. replace (Z.to_nat _) with k by lia. now apply nth_indep.
Qed.

(* The value of a term that mentions only n. *)
Definition at_length (t : term) (n : Z) := term_at t 0 n 0.

Definition at_most (l : lengths) (s t : term) := linear (Sub t s) && evident l 0 (offset (Sub t s)).

Lemma at_most_sound l s t n : at_most l s t = true -> covers l n -> at_length s n <= at_length t n.
Proof.
  intros [L E]%andb_prop C. apply (evident_sound _ _ _ 0 n) in E; try easy.
  pose proof (linear_sound _ n L 0 0 (Z.le_refl 0)). apply denominator_positive in L.
  cbn [term_at] in *. unfold at_length. nia.
Qed.

Section Redundancy.
  (* Each check is a sum and a modulus. The claim is that lower * q^n <= upper * size, for some code. *)
  Variables (q : Z) (varied : bool) (checks : list ((Z -> list Z -> Z) * term)) (lower upper : term) (l : lengths).

  Definition residues_under (cs : list ((Z -> list Z -> Z) * term)) n x := map (fun c => fst c n x mod at_length (snd c) n) cs.
  Definition classes (cs : list ((Z -> list Z -> Z) * term)) := fold_right (fun c => Mul (snd c)) (Int 1) cs.
  Let left_out := if varied then q else 0.

  Lemma large_class n all : NoDup all -> forall cs, (forall c, In c cs -> 0 < at_length (snd c) n) ->
    exists r xs, NoDup xs /\ (forall x, In x xs -> In x all /\ residues_under cs n x = r)
                 /\ 0 < at_length (classes cs) n /\ size all <= at_length (classes cs) n * size xs.
  Proof.
    intro D. induction cs as [|c cs IH]; intro P.
    - exists [], all. change (at_length _ n) with 1. intuition lia.
    - destruct IH as (r & xs & ? & X & ? & ?); [auto using in_cons|]. specialize (P c (in_eq _ _)).
      destruct (pigeonhole (fun x => fst c n x mod at_length (snd c) n) xs _ P) as (k & ?); [auto using Z.mod_pos_bound|].
      exists (k :: r), (filter (fun x => fst c n x mod at_length (snd c) n =? k) xs). split; [now apply NoDup_filter|]. split.
      + now intros x [[? <-]%X <-%Z.eqb_eq]%filter_In.
      + change (at_length (classes (c :: cs)) n) with (at_length (snd c) n * at_length (classes cs) n). nia.
  Qed.

  (* Words that are left out do no harm if the bound has room for them, or if `shared` divides both q^n and the
     number of classes and exceeds them. At one length, the average can be worked out. *)
  Definition counted (shared : Z) : bool :=
    (2 <=? q) && (2 <=? least l) && forallb (fun c => at_most l (Int 1) (snd c)) checks
    && at_most l (Int 0) lower && at_most l (Int 0) upper
    && match l with
       | Only n => at_length lower n * q ^ n
                   <=? at_length upper n * ((q ^ n - left_out - 1) / at_length (classes checks) n + 1)
       | Onwards m =>
           at_most l (Mul lower (Add (classes checks) (Int left_out))) upper
           || at_most l (Mul lower (classes checks)) upper && (left_out <? shared) && (q ^ m mod shared =? 0)
              && linear (Div (classes checks) shared)
       end.

  Theorem by_counting shared n (code : list Z -> list Z -> Prop) : counted shared = true -> covers l n ->
    (forall x, is_word q n x -> (varied = true -> varies n x) -> code (residues_under checks n x) x) ->
    exists r xs, NoDup xs /\ (forall x, In x xs -> code r x) /\ at_length lower n * q ^ n <= at_length upper n * size xs.
  Proof.
    intros [[[[[Q%Z.leb_le N%Z.leb_le]%andb_prop P]%andb_prop L]%andb_prop U]%andb_prop T]%andb_prop C K.
    pose proof (covers_least _ _ C). apply (at_most_sound _ _ _ n) in L, U; try easy. change (at_length (Int 0) n) with 0 in *.
    assert (size (words q n) = q ^ n) as S by (unfold words, symbols; rewrite size_tuples, size_range; f_equal; lia).
    assert (exists all, NoDup all /\ q ^ n - left_out <= size all
                        /\ forall x, In x all -> is_word q n x /\ (varied = true -> varies n x)) as (all & D & ? & A).
    { rewrite <- S. unfold left_out. destruct varied.
      - exists (filter (variesb n) (words q n)). split; [apply NoDup_filter, words_distinct|].
        split; [apply few_constant; lia|]. intros x [?%in_words ?%variesb_spec]%filter_In; easy || lia.
      - exists (words q n). split; [apply words_distinct|]. split; [lia|]. intros x ?%in_words; easy || lia. }
    destruct (large_class n all D checks) as (r & xs & ? & X & M & B).
    { intros c I. rewrite forallb_forall in P. apply P, (at_most_sound _ _ _ n) in I; [cbn in I; lia | easy]. }
    exists r, xs. split; [easy|]. split; [intros x [[]%A <-]%X; auto|].
    assert (0 <= left_out < q ^ n).
    { assert (q ^ 1 < q ^ n) by (apply Z.pow_lt_mono_r; lia). unfold left_out. case varied; lia. }
    set (m := at_length (classes checks) n) in *. assert (q ^ n - left_out <= m * size xs) as E by lia.
    assert (1 <= size xs) by nia. clear S B A X K P D. destruct l as [n'|n']; cbn in C.
    - subst n'. apply Z.leb_le in T. rewrite T. apply Z.mul_le_mono_nonneg_l; [easy|].
      apply Zlt_le_succ, Z.div_lt_upper_bound; fold m; lia.
    - apply orb_prop in T as [T|[[[T G%Z.ltb_lt]%andb_prop R%Z.eqb_eq]%andb_prop V]%andb_prop];
        apply (at_most_sound _ _ _ n) in T; try easy.
      + change (at_length lower n * (m + left_out) <= at_length upper n) in T.
        assert (q ^ n <= (m + left_out) * size xs) by nia. nia.
      + change (at_length lower n * m <= at_length upper n) in T. enough (q ^ n <= m * size xs) by nia.
        assert (shared | q ^ n) as [a Ea].
        { cbn in N. replace n with (n' + (n - n')) by lia. rewrite Z.pow_add_r by lia.
          apply Z.divide_mul_l, Z.mod_divide; lia. }
        assert (m = m / shared * shared) as Em.
        { pose proof (linear_sound _ n V 0 0 (Z.le_refl 0)) as F. cbn [linear] in V.
          apply andb_prop in V as [[[V _]%andb_prop _]%andb_prop _]. cbn [denominator term_at offset slope] in F.
          rewrite <- (linear_sound _ n V) in F by easy. apply denominator_positive in V.
          apply (Z.mul_reg_l _ _ (denominator (classes checks))); unfold m, at_length; lia. }
        revert Em. generalize (m / shared). intros b Em. clear - Ea Em G E H2 H1. rewrite Ea, Em in *.
        assert (a <= b * size xs) by nia. nia.
  Qed.
End Redundancy.
