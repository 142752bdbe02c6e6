(* Sums over ranges of integers, and words. A statement repeats the definitions that it needs, letter for letter. *)
Require Export List ZArith Lia Bool.
Export ListNotations.
#[global] Open Scope Z_scope.

Definition range (low high : Z) : list Z :=
  map (fun k => low + Z.of_nat k) (seq 0 (Z.to_nat (high - low + 1))).
Definition sum (low high : Z) (term : Z -> Z) : Z := fold_right Z.add 0 (map term (range low high)).
Definition size {A} (l : list A) : Z := Z.of_nat (length l).
Definition entry (x : list Z) (i : Z) : Z := if i <? 1 then 0 else nth (Z.to_nat (i - 1)) x 0.
Definition is_word (q n : Z) (x : list Z) : Prop := size x = n /\ Forall (fun a => 0 <= a < q) x.
Definition varies (n : Z) (x : list Z) : Prop := exists i, 1 <= i < n /\ entry x i <> entry x (i + 1).

(* Splits the hypotheses that say that a conjunction of tests succeeded. *)
Ltac tests :=
  repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : (_ <=? _) = true |- _ => apply Z.leb_le in H
  | H : (_ <? _) = true |- _ => apply Z.ltb_lt in H
  | H : (_ =? _) = true |- _ => apply Z.eqb_eq in H
  | H : forallb _ _ = true |- _ => rewrite forallb_forall in H
  end.

(* Splits the goal on each comparison that it makes. *)
Ltac compare :=
  repeat match goal with
  | |- context [?a <? ?b] => destruct (Z.ltb_spec a b)
  | |- context [?a <=? ?b] => destruct (Z.leb_spec a b)
  | |- context [?a =? ?b] => destruct (Z.eqb_spec a b)
  end.

Lemma upwards low (P : Z -> Prop) :
  (forall high, high < low -> P high) -> (forall high, low <= high -> P (high - 1) -> P high) -> forall high, P high.
Proof.
  intros below step high. destruct (Z_lt_le_dec high (low - 1)) as [|L]; [apply below; lia|].
  revert high L. apply Z.le_ind; [now intros ? ? -> | apply below; lia|].
  intros m L H. apply step; [lia|]. now replace (Z.succ m - 1) with m by lia.
Qed.

Lemma in_range low high i : In i (range low high) <-> low <= i <= high.
Proof.
  unfold range. rewrite in_map_iff. split.
  - intros (k & <- & H). apply in_seq in H. lia.
  - exists (Z.to_nat (i - low)). rewrite in_seq. lia.
Qed.

Lemma range_empty low high : high < low -> range low high = [].
Proof. intro. unfold range. now replace (Z.to_nat (high - low + 1)) with O by lia. Qed.

Lemma range_last low high : low <= high -> range low high = range low (high - 1) ++ [high].
Proof.
  intro. unfold range. replace (Z.to_nat (high - low + 1)) with (S (Z.to_nat (high - 1 - low + 1))) by lia.
  rewrite seq_S, map_app. cbn [map]. do 2 f_equal. lia.
Qed.

Lemma size_nil {A} : size (@nil A) = 0.
Proof. reflexivity. Qed.

Lemma size_cons {A} (a : A) l : size (a :: l) = size l + 1.
Proof. unfold size. cbn [length]. lia. Qed.

Lemma size_app {A} (l r : list A) : size (l ++ r) = size l + size r.
Proof. unfold size. induction l; cbn [app length]; lia. Qed.

Lemma size_map {A B} (f : A -> B) l : size (map f l) = size l.
Proof. unfold size. induction l; cbn [map length]; lia. Qed.

Lemma size_range low high : size (range low high) = Z.max 0 (high - low + 1).
Proof.
  induction high using (upwards low); [rewrite range_empty by easy | rewrite range_last, size_app, IHhigh by easy];
    unfold size; cbn [length]; lia.
Qed.

Lemma nth_range {A} (f : Z -> A) low high k default :
  0 <= k <= high - low -> nth (Z.to_nat k) (map f (range low high)) default = f (low + k).
Proof.
  induction high using (upwards low); intro; [lia|].
  pose proof (size_range low (high - 1)) as S. rewrite <- (size_map f) in S. unfold size in S.
  rewrite range_last, map_app by lia. destruct (Z.eq_dec k (high - low)).
  - rewrite app_nth2 by lia. replace (_ - _)%nat with O by lia. cbn. f_equal. lia.
  - rewrite app_nth1 by lia. apply IHhigh. lia.
Qed.

Lemma sum_empty low high f : high < low -> sum low high f = 0.
Proof. intro. unfold sum. now rewrite range_empty. Qed.

Lemma sum_last low high f : low <= high -> sum low high f = sum low (high - 1) f + f high.
Proof.
  intro. unfold sum. rewrite (range_last low high) by easy. induction (range low (high - 1)); cbn; lia.
Qed.

(* Induction on the upper limit of the sums in the goal. *)
Ltac by_terms low high :=
  induction high as [high ?|high ? IH] using (upwards low); intros;
  [rewrite ?(sum_empty low high) in * by lia | rewrite ?(sum_last low high) in * by lia].

Lemma sum_le low high f g : (forall i, low <= i <= high -> f i <= g i) -> sum low high f <= sum low high g.
Proof. by_terms low high; [lia|]. apply Z.add_le_mono; [apply IH; intros|]; apply H0; lia. Qed.

Lemma sum_ext low high f g : (forall i, low <= i <= high -> f i = g i) -> sum low high f = sum low high g.
Proof. intro H. apply Z.le_antisymm; apply sum_le; intros; rewrite H; lia. Qed.

Lemma sum_linear low high a b f g h :
  (forall i, low <= i <= high -> h i = a * f i + b * g i) -> sum low high h = a * sum low high f + b * sum low high g.
Proof. intro E. rewrite (sum_ext _ _ _ _ E). clear E. by_terms low high; lia. Qed.

Lemma sum_scale low high a f h : (forall i, low <= i <= high -> h i = a * f i) -> sum low high h = a * sum low high f.
Proof. intro E. rewrite (sum_linear _ _ a 0 f f); [lia|]. intros. rewrite E; lia. Qed.

Lemma sum_zero low high f : (forall i, low <= i <= high -> f i = 0) -> sum low high f = 0.
Proof. intro. now apply (sum_scale _ _ 0 f). Qed.

Lemma sum_split low middle high f :
  low - 1 <= middle <= high -> sum low high f = sum low middle f + sum (middle + 1) high f.
Proof.
  induction high as [high ?|high ? IH] using (upwards (middle + 1)); intros.
  - rewrite (sum_empty (middle + 1)) by lia. replace high with middle; lia.
  - rewrite !(sum_last _ high), IH; lia.
Qed.

Lemma sum_first low high f : low <= high -> sum low high f = f low + sum (low + 1) high f.
Proof. intro. rewrite (sum_split low low), (sum_last low low), (sum_empty low (low - 1)); lia. Qed.

Lemma sum_trim from low high last f : from <= low -> high <= last ->
  (forall i, from <= i <= last -> i < low \/ high < i -> f i = 0) -> sum from last f = sum low high f.
Proof.
  intros ? ? Z. destruct (Z_lt_le_dec high low); [rewrite (sum_empty low) by easy; apply sum_zero; intros; apply Z; lia|].
  rewrite (sum_split from high), (sum_split from (low - 1) high), Z.sub_add by lia.
  rewrite (sum_zero from), (sum_zero (high + 1)); [lia|..]; intros; apply Z; lia.
Qed.

Lemma sum_divisible m low high f : (forall i, low <= i <= high -> (m | f i)) -> (m | sum low high f).
Proof. by_terms low high; [apply Z.divide_0_r|]. apply Z.divide_add_r; [apply IH; intros|]; apply H0; lia. Qed.

Lemma sum_shift n low high f : sum (n + low) (n + high) f = sum low high (fun k => f (n + k)).
Proof.
  by_terms low high; [apply sum_empty; lia|]. rewrite sum_last, <- IH by lia. do 2 f_equal. lia.
Qed.

Lemma sum_telescope low high F : low - 1 <= high -> sum low high (fun i => F i - F (i - 1)) = F high - F (low - 1).
Proof. by_terms low high; [replace high with (low - 1)|]; lia. Qed.

Lemma sum_abs low high f : Z.abs (sum low high f) <= sum low high (fun i => Z.abs (f i)).
Proof. by_terms low high; lia. Qed.

Lemma sum_positive low high f j :
  (forall i, low <= i <= high -> 0 <= f i) -> low <= j <= high -> 0 < f j -> 0 < sum low high f.
Proof.
  intros H ? ?. rewrite (sum_split low j), (sum_last low j) by lia.
  assert (forall a b, low <= a -> b <= high -> 0 <= sum a b f) as P.
  { intros. rewrite <- (sum_zero a b (fun _ => 0)) at 1 by easy. apply sum_le. intros. apply H. lia. }
  pose proof (P low (j - 1)). pose proof (P (j + 1) high). lia.
Qed.

Lemma summation_by_parts low high w u : low - 1 <= high ->
  sum low high (fun i => w i * (u i - u (i - 1)))
  = w (high + 1) * u high - w (low - 1) * u (low - 1) - sum (low - 1) high (fun i => (w (i + 1) - w i) * u i).
Proof.
  by_terms low high; rewrite (sum_last (low - 1) high) by lia.
  - rewrite sum_empty by lia. replace high with (low - 1); lia.
  - rewrite IH by lia. replace (high - 1 + 1) with high; lia.
Qed.

(* n + k, as a statement spells it. *)
Definition past (n k : Z) := match k with 0 => n | _ => n + k end.

Lemma past_plus n k : past n k = n + k.
Proof. destruct k; cbn; lia. Qed.

Lemma entry_symbol q n x i : is_word q n x -> 1 <= i <= n -> 0 <= entry x i < q.
Proof.
  intros [S F] ?. unfold entry, size in *. compare; [lia|]. rewrite Forall_forall in F. apply F, nth_In. lia.
Qed.

Lemma entry_outside x i : i < 1 \/ size x < i -> entry x i = 0.
Proof. intro. unfold entry, size in *. compare; [easy|]. apply nth_overflow. lia. Qed.

Lemma words_differ x x' : size x = size x' -> x <> x' -> exists i, 1 <= i <= size x /\ entry x i <> entry x' i.
Proof.
  intros S D. destruct (Forall_Exists_dec _ (fun i => Z.eq_dec (entry x i) (entry x' i)) (range 1 (size x))) as [F|E].
  - destruct D. unfold size in *. apply (nth_ext _ _ 0 0); [lia|]. intros k ?. rewrite Forall_forall in F.
    generalize (F (Z.of_nat k + 1)). rewrite in_range. unfold entry. compare; [lia|].
    replace (Z.to_nat _) with k; lia.
  - apply Exists_exists in E as (i & R & ?). apply in_range in R. eauto.
Qed.

(* Every list of k items from the given ones. *)
Fixpoint tuples {A} (items : list A) (k : nat) : list (list A) :=
  match k with O => [[]] | S k => flat_map (fun rest => map (fun a => a :: rest) items) (tuples items k) end.

Lemma in_tuples {A} (items : list A) k l : In l (tuples items k) <-> length l = k /\ Forall (fun a => In a items) l.
Proof.
  revert l. induction k; intro l; cbn.
  - split; [now intros [<-|[]] | destruct l; [auto | easy]].
  - rewrite in_flat_map. split.
    + intros (rest & [<- ?]%IHk & (a & <- & ?)%in_map_iff). auto.
    + intros [L F]. destruct F as [|a rest]; [easy|]. exists rest. rewrite IHk, in_map_iff. cbn in L. eauto 6.
Qed.

Definition symbols (q : Z) := range 0 (q - 1).
Definition words (q n : Z) := tuples (symbols q) (Z.to_nat n).

Lemma in_words q n x : 0 <= n -> In x (words q n) <-> is_word q n x.
Proof.
  intro. unfold words, is_word, size, symbols. rewrite in_tuples, !Forall_forall. setoid_rewrite in_range.
  split; intros [L F]; (split; [|intros a I%F]); lia.
Qed.

Definition variesb (n : Z) (x : list Z) := existsb (fun i => negb (entry x i =? entry x (i + 1))) (range 1 (n - 1)).

Lemma variesb_spec n x : variesb n x = true <-> varies n x.
Proof.
  unfold variesb, varies. rewrite existsb_exists. setoid_rewrite in_range. setoid_rewrite negb_true_iff.
  setoid_rewrite Z.eqb_neq. split; intros [i ?]; exists i; lia.
Qed.
