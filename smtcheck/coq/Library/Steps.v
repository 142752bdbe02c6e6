(* Steps of a proof that say: two codewords, edited at positions that lie in a given order, never become equal. *)
From Smtcheck Require Import Library.Sums Library.Signals Library.Search Library.Machines Library.Pairs.

Definition word_of (m : Z) (f : Z -> Z) := map f (range 1 m).

Lemma entry_word_of m f i : 1 <= i <= m -> entry (word_of m f) i = f i.
Proof. intro. unfold entry, word_of. compare; [lia|]. rewrite nth_range by lia. f_equal. lia. Qed.

(* A word as it was sent, or an edit of one at the position that has this number. *)
Inductive edit := Sent | Delete (e : edit) (position : nat) | Flip (e : edit) (position : nat).

Fixpoint deletions e := match e with Sent => 0 | Delete e _ => deletions e + 1 | Flip e _ => deletions e end.

Lemma deletions_nonneg e : 0 <= deletions e.
Proof. induction e; cbn; lia. Qed.

(* (v, c, w) says that position number v, plus c, is at most position number w. *)
Definition order := list (nat * Z * nat).

Section Steps.
  Variables (q : Z) (left right : edit) (count : nat) (cases : list order) (r : reader).

  Let depth := deletions left.
  Definition place_of (positions : list Z) v := nth v positions (- depth - 1).

  Fixpoint edited (positions : list Z) (e : edit) (x : list Z) : list Z :=
    match e with
    | Sent => x
    | Delete e v => let w := edited positions e x in
        word_of (size w - 1) (fun i => if i <? place_of positions v then entry w i else entry w (i + 1))
    | Flip e v => let w := edited positions e x in
        word_of (size w) (fun i => if i =? place_of positions v then q - 1 - entry w i else entry w i)
    end.

  Fixpoint symbol_of (positions : list Z) (symbol : Z -> Z) (e : edit) (i : Z) : Z :=
    match e with
    | Sent => symbol i
    | Delete e v => symbol_of positions symbol e (if i <? place_of positions v then i else i + 1)
    | Flip e v => let a := symbol_of positions symbol e i in if i =? place_of positions v then q - 1 - a else a
    end.

  Lemma size_edited positions e x : size (edited positions e x) = Z.max 0 (size x - deletions e).
  Proof.
    induction e; cbn [edited deletions]; unfold word_of; rewrite ?size_map, ?size_range; try lia. unfold size. lia.
  Qed.

  Lemma entry_edited positions x e : forall i, 1 <= i <= size x - deletions e ->
    entry (edited positions e x) i = symbol_of positions (entry x) e i.
  Proof.
    induction e; cbn [edited symbol_of deletions]; intros; [easy|..];
      rewrite entry_word_of by (rewrite size_edited; lia); compare; rewrite IHe; lia.
  Qed.

  (* The guide holds the case, and each position less the time: 1 if it is still to come, -depth-1 if long past. *)
  Definition relative t p := Z.min 1 (Z.max (- depth - 1) (p - t)).

  Fixpoint shifts (ps : list Z) : list (list Z) :=
    match ps with
    | [] => [[]]
    | p :: ps => flat_map (fun rest => if p =? 1 then [1 :: rest; 0 :: rest] else [Z.max (- depth - 1) (p - 1) :: rest])
                   (shifts ps)
    end.

  Definition in_order ps '(v, c, w) :=
    negb (place_of ps w =? 0) || (place_of ps v =? - depth - 1) || (place_of ps v + c <=? 0).

  Definition guide (g : nat * list Z) (w w' : list Z) (_ : Z) :=
    map (pair (fst g)) (filter (fun ps =>
      forallb (in_order ps) (nth (fst g) cases [])
      && if back w 0 =? after then forallb (fun p => p <? 0) ps
         else (back w (- depth) =? before)
              || (symbol_of ps (back w) left (- depth) =? symbol_of ps (back w') right (- depth))) (shifts (snd g))).

  Definition certified_step : bool :=
    (deletions right =? depth) && (depth <=? Z.of_nat (memory r))
    && survivors_accepted (both natural (many integer)) (map (fun k => (k, repeat 1 count)) (seq 0 (length cases)))
         guide (fun _ => true) q [0] r (table_of []).

  Lemma place_relative t positions v : 0 <= t -> place_of (map (relative t) positions) v = relative t (place_of positions v).
  Proof.
    intro. pose proof (deletions_nonneg left : 0 <= depth). unfold place_of. rewrite <- (map_nth (relative t)). f_equal.
    unfold relative. lia.
  Qed.

  Lemma shifts_complete t positions : In (map (relative (t + 1)) positions) (shifts (map (relative t) positions)).
  Proof.
    pose proof (deletions_nonneg left : 0 <= depth). induction positions as [|p ps IH]; [now constructor|].
    apply in_flat_map. eexists. split; [exact IH|]. cbn [map]. unfold relative at 3 5 7.
    assert (forall a b (rest : list Z) more, a = b -> In (b :: rest) ((a :: rest) :: more)) as K by (now constructor; subst).
    compare; [destruct (Z.eq_dec p (t + 1)); [apply in_cons|]|]; apply K; unfold relative in *; lia.
  Qed.

  Lemma symbol_relative n x t positions e : is_word q n x -> depth < t <= n -> depth <= Z.of_nat (memory r) ->
    forall p, - depth <= p <= - deletions e ->
    symbol_of (map (relative t) positions) (back (window x t (S (memory r)))) e p = symbol_of positions (entry x) e (t + p).
  Proof.
    intros W ? ?. induction e; cbn [symbol_of deletions]; intros p ?.
    - rewrite back_window by lia. pose proof (cell_cases _ _ _ (t + p) W). lia.
    - pose proof (deletions_nonneg e). rewrite place_relative by lia. unfold relative at 2.
      compare; try lia; rewrite IHe by lia; f_equal; lia.
    - pose proof (deletions_nonneg e). rewrite place_relative, IHe by lia. unfold relative. compare; lia.
  Qed.

  Theorem by_positions positions n x x' :
    certified_step = true -> length positions = count -> Forall (fun p => 1 <= p <= n) positions ->
    is_word q n x -> is_word q n x' -> x <> x' ->
    Forall (fun w => faithful n x x' (snd w)) (watchers r) -> edited positions left x = edited positions right x' ->
    fold_right (fun o rest => fold_right (fun '(v, c, w) more => place_of positions v + c <= place_of positions w /\ more)
                                True o \/ rest) False cases -> False.
  Proof.
    intros [[D%Z.eqb_eq M%Z.leb_le]%andb_prop P]%andb_prop L F W W' N A E O.
    pose proof (deletions_nonneg left : 0 <= depth).
    assert (exists k, (k < length cases)%nat
      /\ forall v c w, In (v, c, w) (nth k cases []) -> place_of positions v + c <= place_of positions w) as (k & ? & K).
    { clear - O. induction cases as [|o os IH]; [easy|]. destruct O as [O|(k & ? & ?)%IH].
      - exists 0%nat. split; [cbn; lia|]. clear IH. cbn [nth].
        induction o as [|[[]] o IH]; [easy|]. destruct O. intros v c w [[= <- <- <-]|]; auto.
      - exists (S k). split; [cbn; lia | easy]. }
    clear O. eapply pair_accepted with (context := fun _ => 0) (follows := fun t g => g = (k, map (relative t) positions))
      (x := x) (x' := x') in P; eauto using in_eq.
    - revert P. unfold row_of. destruct (state_after _ _ _ _ _) as [|[]|]; easy.
    - eexists. split; [apply (in_map (fun k => (k, repeat 1 count)) _ k), in_seq; lia|]. f_equal. rewrite <- L.
      clear - F. induction F; cbn [length repeat map]; f_equal; [unfold relative; lia | easy].
    - intros t g ? ->. eexists. split; [|reflexivity]. apply in_map, filter_In. split; [apply shifts_complete|].
      apply andb_true_intro. split.
      + apply forallb_forall. intros [[v c] w] ?%K. unfold in_order. rewrite !place_relative by lia. unfold relative.
        compare; easy || lia.
      + rewrite !back_window by lia. generalize (cell_cases _ _ _ (t + 1 + 0) W) (cell_cases _ _ _ (t + 1 + - depth) W).
        unfold before, after. intros X Y. destruct (Z.eqb_spec (cell x (t + 1 + 0)) (-4)).
        * apply forallb_forall. intros ? (p & <- & I)%in_map_iff. rewrite Forall_forall in F. apply F in I.
          apply Z.ltb_lt. clear Y. unfold relative. lia.
        * destruct (Z.eqb_spec (cell x (t + 1 + - depth)) (-3)); [easy|]. apply Z.eqb_eq.
          assert (depth < t + 1 <= n) by lia. clear X Y. pose proof (proj1 W). pose proof (proj1 W').
          rewrite !(symbol_relative n), <- !entry_edited, E by (assumption || (fold depth; lia)). reflexivity.
  Qed.
End Steps.
