(* A bound on the list size: for many lengths at once by the automaton, and for one length by trying every word. *)
Require Import FMapPositive.
From Smtcheck Require Import Library.Sums Library.Polynomials Library.Checks Library.Search Library.Monitors
  Library.Pairs Library.Channels.

(* `code r x` says that x lies in the code with the residues r. *)
Definition list_bound (code : list Z -> list Z -> Prop) (received : relation) (most : Z) : Prop :=
  forall r y xs, NoDup xs -> (forall x, In x xs -> code r x /\ received x y) -> size xs <= most.

Fixpoint pairs {A} (l : list A) : list (A * A) := match l with [] => [] | a :: l => map (pair a) l ++ pairs l end.

Lemma pairs_map {A B} (f : A -> B) l : pairs (map f l) = map (fun p => (f (fst p), f (snd p))) (pairs l).
Proof. induction l; cbn; [easy|]. now rewrite map_app, !map_map, IHl. Qed.

Lemma in_pairs {A} (l : list A) a b : NoDup l -> In (a, b) (pairs l) -> In a l /\ In b l /\ a <> b.
Proof.
  induction 1; cbn; [easy|]. intros [(? & [= <- <-] & ?)%in_map_iff|]%in_app_or; intuition congruence.
Qed.

Lemma choose {A} (l : list A) : NoDup l -> forall k, (k <= length l)%nat -> exists s, NoDup s /\ incl s l /\ length s = k.
Proof.
  induction 1 as [|a l ? ? IH]; intros [|k] L; cbn in L; try lia; try (exists []; repeat split; [constructor | easy]).
  destruct (IH k) as (s & ? & ? & <-); [lia|]. exists (a :: s). repeat split; [constructor|]; auto with datatypes.
Qed.

Lemma skip_one (x : list Z) t : 0 <= t ->
  hd after (skipn (Z.to_nat t) x) = cell x (t + 1) /\ tl (skipn (Z.to_nat t) x) = skipn (Z.to_nat (t + 1)) x.
Proof.
  intro. unfold cell. compare; [lia|]. rewrite Z.add_simpl_r. replace (Z.to_nat (t + 1)) with (S (Z.to_nat t)) by lia.
  generalize (Z.to_nat t). clear. induction x; intros [|k]; try easy. apply IHx.
Qed.

Section Lists.
  Variables (q : Z) (errors : list error) (channels : list channel).

  Section Automaton.
    (* `outputs` has whatever a received word may hold. No `crowd` words survive in pairs. *)
    Variables (outputs : list Z) (r : reader) (rows : list row) (crowd : nat) (l : lengths).

    Let contexts := after :: symbols q ++ outputs.
    Let starts : list passage := map (fun p => (p, ([], []))) (map stages channels).

    Definition side_by_side (g : passage * passage) (w w' : list Z) (b : Z) :=
      match proceed errors (fst g) (hd 0 w) b with
      | [] => []
      | some => list_prod some (proceed errors (snd g) (hd 0 w') b)
      end.

    (* One copy of the table for each pair in the crowd. *)
    Definition crowd_columns := list_prod (tuples (symbols q) crowd ++ [repeat after crowd]) contexts.
    Definition crowd_move tb (s : list Z) (column : list Z * Z) :=
      map (fun '(state, (a, a')) => move tb state a a' (snd column)) (combine s (pairs (fst column))).
    Definition no_crowd tb :=
      let columns := crowd_columns in
      explore (many integer) (fun s => filter (forallb (fun k => negb (k =? 0))) (map (crowd_move tb s) columns))
        (fun s => negb (forallb (fun k => fst (row_of tb k)) s)) [map (fun _ => 1) (pairs (repeat tt crowd))].

    Definition certified : bool :=
      let tb := table_of rows in
      writes_only errors contexts && sound_on r l
      && survivors_accepted (both passage_writer passage_writer) (list_prod starts starts) side_by_side q contexts r tb
      && no_crowd tb.

    Lemma follow n x y t s : is_word q n x -> 0 <= t -> leads errors s (skipn (Z.to_nat t) x) (skipn (Z.to_nat t) y) ->
      exists s', In s' (proceed errors s (cell x (t + 1)) (cell y (t + 1)))
                 /\ leads errors s' (skipn (Z.to_nat (t + 1)) x) (skipn (Z.to_nat (t + 1)) y).
    Proof.
      intros [_ F] T. destruct (skip_one x t T) as [<- <-], (skip_one y t T) as [<- <-]. apply proceed_complete.
      rewrite <- (firstn_skipn (Z.to_nat t) x), Forall_app, !Forall_forall in F. intros I%F. unfold after in I. lia.
    Qed.

    Lemma set_out x y : through_any errors channels x y -> exists s, In s starts /\ leads errors s x y.
    Proof.
      intros (p & ? & ?)%through_any_passes. exists (p, ([], [])). split; [apply in_map_iff; eauto | now exists y].
    Qed.

    Lemma received_cells n x y t : writes_only errors contexts = true -> is_word q n x ->
      through_any errors channels x y -> 1 <= t -> In (cell y t) contexts.
    Proof.
      intros W [_ F] (p & _ & P)%through_any_passes ?. unfold cell. compare; [lia|].
      destruct (nth_in_or_default (Z.to_nat (t - 1)) y after) as [I| ->]; [|now left].
      revert I. apply (passes_within _ _ _ W _ _ P). rewrite Forall_forall in F. intros a ?%F.
      right. apply in_or_app. left. apply in_range. lia.
    Qed.

    Lemma crowd_impossible tb n xs y last : no_crowd tb = true -> length xs = crowd -> 0 <= last ->
      (forall x, In x xs -> is_word q n x) -> (forall t, 1 <= t -> In (cell y t) contexts) ->
      (forall p, In p (pairs xs) -> fst (row_of tb (state_after tb (fst p) (snd p) (cell y) last)) = true) -> False.
    Proof.
      intros E L ? W Y A. set (at_time t := map (fun p => state_after tb (fst p) (snd p) (cell y) t) (pairs xs)).
      assert (forall B (b : B), repeat b crowd = map (fun _ => b) xs) as R.
      { intros. rewrite <- L. clear. induction xs; cbn; congruence. }
      destruct (explore_sound _ _ _ _ (fun t s => s = at_time t) last E) as (s & G & ->); [easy|..].
      - eexists. split; [now left|]. now rewrite R, pairs_map, map_map.
      - intros t s ? ->. exists (at_time (t + 1)). split; [|easy]. apply filter_In. split.
        + apply in_map_iff. exists (map (fun x => cell x (t + 1)) xs, cell y (t + 1)). split.
          * unfold crowd_move, at_time. cbn [fst snd]. rewrite pairs_map. clear A.
            induction (pairs xs); cbn [map combine]; [easy|]. rewrite state_after_step by easy. now f_equal.
          * apply in_prod; [|apply Y; lia]. apply in_or_app. destruct (Z_lt_le_dec t n); [left | right; left].
            -- apply in_tuples. split; [rewrite <- L; apply Nat2Z.inj, size_map|].
               apply Forall_forall. intros a (x & <- & X%W)%in_map_iff. apply in_range.
               pose proof (cell_cases _ _ _ (t + 1) X). lia.
            -- rewrite R. apply map_ext_in. intros x X%W. pose proof (cell_cases _ _ _ (t + 1) X). lia.
        + apply forallb_forall. intros k (p & <- & P%A)%in_map_iff. compare; [|easy].
          assert (forall later, t + 1 <= later -> state_after tb (fst p) (snd p) (cell y) later = 0) as Z.
          { apply Z.le_ind; [now intros ? ? -> | easy|]. intros m ? M. unfold Z.succ.
            now rewrite state_after_step, M by lia. }
          now rewrite Z in P by lia.
      - apply negb_true_iff, not_true_iff_false in G. apply G, forallb_forall. now intros k (p & <- & ?%A)%in_map_iff.
    Qed.

    Theorem by_automaton n (code : list Z -> list Z -> Prop) most :
      certified = true -> covers l n -> 1 <= Z.of_nat crowd <= most + 1 ->
      (forall c x, code c x -> is_word q n x /\ (varied r = true -> varies n x)) ->
      (forall c x x', code c x -> code c x' -> Forall (agree n x x') (map watched (monitors r))) ->
      list_bound code (through_any errors channels) most.
    Proof.
      intros [[[O S]%andb_prop P]%andb_prop N]%andb_prop C K W A c y all D H.
      apply Z.nlt_ge. intro. destruct (choose all D crowd) as (xs & D' & I & L); [unfold size in *; lia|].
      assert (exists x, In x all) as (x0 & [[W0 _]%W R0]%H) by (destruct all; cbn in *; [lia | eauto]).
      pose proof (fun t => received_cells n x0 y t O W0 R0) as Y.
      apply (crowd_impossible _ n xs y (n + padding r) N L); try easy.
      - apply word_length in W0. unfold sound_on in S. tests. lia.
      - now intros x [[]%W _]%I%H.
      - intros [x x'] ([X R]%I%H & [X' R']%I%H & ?)%in_pairs; [|easy]. destruct (W _ _ X), (W _ _ X').
        apply pair_accepted with (2 := P) (l := l) (follows := fun t g =>
          leads errors (fst g) (skipn (Z.to_nat t) x) (skipn (Z.to_nat t) y)
          /\ leads errors (snd g) (skipn (Z.to_nat t) x') (skipn (Z.to_nat t) y)); eauto.
        + destruct (set_out _ _ R) as (s & ? & ?), (set_out _ _ R') as (s' & ? & ?). exists (s, s'). auto using in_prod.
        + intros t g ? [F F']. apply (follow n) in F as (s & J & ?), F' as (s' & ? & ?); try easy.
          exists (s, s'). split; [|easy]. unfold side_by_side. cbn [window hd fst snd].
          destruct (proceed errors (fst g) _ _); [easy | now apply in_prod].
    Qed.
  End Automaton.

  Section Trial.
    Variables (n most : Z) (admitted : list Z -> bool) (residues : list Z -> list Z).

    Let slot c y := key (both (many integer) (many integer)) (c, y).
    Let name := key (many integer).
    Let find k (m : PositiveMap.t (list positive)) := match PositiveMap.find k m with Some l => l | None => [] end.

    Definition filed (entries : list (positive * list positive)) :=
      fold_left (fun m e => fold_left (fun m k =>
        let l := find k m in if existsb (Pos.eqb (fst e)) l then m else PositiveMap.add k (fst e :: l) m) (snd e) m)
        entries (PositiveMap.empty _).

    (* File each word under its residues and each word that it may become. Then no file may be too thick. *)
    Definition tried : bool :=
      let entries := map (fun x => let c := residues x in
        (name x, map (slot c) (flat_map (fun p => ball errors p x) (map stages channels)))) (filter admitted (words q n)) in
      let files := filed entries in
      (0 <=? most)
      && forallb (fun e => forallb (fun k => let l := find k files in existsb (Pos.eqb (fst e)) l && (size l <=? most)) (snd e))
           entries.

    Theorem by_trial (code : list Z -> list Z -> Prop) : tried = true ->
      (forall c x, code c x -> is_word q n x /\ admitted x = true /\ residues x = c) ->
      list_bound code (through_any errors channels) most.
    Proof.
      unfold tried. set (entries := map _ (filter _ _)). generalize (filed entries). intro files.
      intros [?%Z.leb_le T]%andb_prop W c y xs D X. rewrite forallb_forall in T.
      assert (forall x, In x xs -> In (name x) (find (slot c y) files) /\ size (find (slot c y) files) <= most) as F.
      { intros x [(w & ? & <-)%W (p & ? & ?%ball_complete)%through_any_passes]%X.
        eassert (In _ entries) as E%T.
        { apply in_map, (filter_In admitted x). split; [apply in_words|]; eauto using word_length. }
        cbn [fst snd] in E. rewrite forallb_forall in E.
        destruct (andb_prop _ _ (E (slot (residues x) y) ltac:(apply in_map, in_flat_map; eauto)))
          as [(k & ? & <-%Pos.eqb_eq)%existsb_exists ?%Z.leb_le]. easy. }
      destruct xs as [|x0 rest] eqn:E; [easy|]. rewrite <- E in *.
      destruct (F x0) as [_ <-]; [subst; now left|]. rewrite <- (size_map name). apply inj_le, NoDup_incl_length.
      - clear - D. induction D; constructor; [|easy]. now intros (? & [-> _]%reads_back & ?)%in_map_iff.
      - now intros k (x & <- & []%F)%in_map_iff.
    Qed.
  End Trial.
End Lists.

(* Lengths are proved from the shortest up. *)
Lemma from_here (P : Z -> Prop) m : P m -> (forall n, m + 1 <= n -> P n) -> forall n, m <= n -> P n.
Proof. intros ? H n ?. destruct (Z.eq_dec n m) as [->|]; [easy | apply H; lia]. Qed.
