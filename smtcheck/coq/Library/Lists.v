(* A bound on the list size: for many lengths at once by the automaton, and for one length by trying every word. *)
Require Import FMapPositive.
From Smtcheck Require Import Library.Sums Library.Signals Library.Search Library.Machines Library.Pairs Library.Channels.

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

Section Crowds.
  (* No `crowd` words are accepted in pairs. There is one copy of the table for each pair. *)
  Variables (q : Z) (contexts : list Z) (crowd : nat).

  Definition crowd_columns := list_prod (tuples (symbols q) crowd ++ [repeat after crowd]) contexts.
  Definition crowd_move tb (s : list Z) (column : list Z * Z) :=
    map (fun '(state, (a, a')) => move tb state a a' (snd column)) (combine s (pairs (fst column))).
  Definition no_crowd tb :=
    let columns := crowd_columns in
    explore (many integer) (fun s => filter (forallb (fun k => negb (k =? 0))) (map (crowd_move tb s) columns))
      (fun s => negb (forallb (fun k => fst (row_of tb k)) s)) [map (fun _ => 1) (pairs (repeat tt crowd))].

  Lemma crowd_impossible tb n xs context last : no_crowd tb = true -> length xs = crowd -> 0 <= last ->
    (forall x, In x xs -> is_word q n x) -> (forall t, 1 <= t -> In (context t) contexts) ->
    (forall p, In p (pairs xs) -> fst (row_of tb (state_after tb (fst p) (snd p) context last)) = true) -> False.
  Proof.
    intros E L ? W Y A. set (at_time t := map (fun p => state_after tb (fst p) (snd p) context t) (pairs xs)).
    assert (forall B (b : B), repeat b crowd = map (fun _ => b) xs) as R.
    { intros. rewrite <- L. clear. induction xs; cbn; congruence. }
    destruct (explore_sound _ _ _ _ (fun t s => s = at_time t) last E) as (s & G & ->); [easy|..].
    - eexists. split; [now left|]. now rewrite R, pairs_map, map_map.
    - intros t s ? ->. exists (at_time (t + 1)). split; [|easy]. apply filter_In. split.
      + apply in_map_iff. exists (map (fun x => cell x (t + 1)) xs, context (t + 1)). split.
        * unfold crowd_move, at_time. cbn [fst snd]. rewrite pairs_map. clear A.
          induction (pairs xs); cbn [map combine]; [easy|]. rewrite state_after_step by easy. now f_equal.
        * apply in_prod; [|apply Y; lia]. apply in_or_app. destruct (Z_lt_le_dec t n); [left | right; left].
          -- apply in_tuples. split; [rewrite <- L; apply Nat2Z.inj, size_map|].
             apply Forall_forall. intros a (x & <- & X%W)%in_map_iff. apply in_range.
             pose proof (cell_cases _ _ _ (t + 1) X). lia.
          -- rewrite R. apply map_ext_in. intros x X%W. pose proof (cell_cases _ _ _ (t + 1) X). lia.
      + apply forallb_forall. intros k (p & <- & P%A)%in_map_iff. compare; [|easy].
        assert (forall later, t + 1 <= later -> state_after tb (fst p) (snd p) context later = 0) as Z.
        { apply Z.le_ind; [now intros ? ? -> | easy|]. intros m ? M. unfold Z.succ.
          now rewrite state_after_step, M by lia. }
        now rewrite Z in P by lia.
    - apply negb_true_iff, not_true_iff_false in G. apply G, forallb_forall. now intros k (p & <- & ?%A)%in_map_iff.
  Qed.

  Theorem few_accepted tb n all context last most : no_crowd tb = true -> 1 <= Z.of_nat crowd <= most + 1 -> NoDup all ->
    (forall x, In x all -> is_word q n x /\ 0 <= last /\ forall t, 1 <= t -> In (context t) contexts) ->
    (forall x x', In x all -> In x' all -> x <> x' -> fst (row_of tb (state_after tb x x' context last)) = true) ->
    size all <= most.
  Proof.
    intros N K D W A. apply Z.nlt_ge. intro. destruct (choose all D crowd) as (xs & D' & I & L); [unfold size in *; lia|].
    assert (exists x, In x all) as (x0 & (_ & ? & ?)%W) by (destruct all; cbn in *; [lia | eauto]).
    apply (crowd_impossible tb n xs context last N L); try easy; [now intros x ?%I%W|].
    intros [x x'] (? & ? & ?)%in_pairs; auto.
  Qed.
End Crowds.

(* What every argument by the automaton needs of a family of codes. *)
Definition watched_by (q n : Z) (r : reader) (code : list Z -> list Z -> Prop) :=
  (forall c x, code c x -> is_word q n x)
  /\ forall c x x', code c x -> code c x' -> Forall (fun w => faithful n x x' (snd w)) (watchers r).

Section Lists.
  Variables (q : Z) (errors : list error) (channels : list channel).

  Section Automaton.
    (* `outputs` has whatever a received word may hold besides symbols. *)
    Variables (outputs : list Z) (r : reader) (rows : list row) (crowd : nat).

    Let allowed := symbols q ++ outputs.
    Definition contexts := after :: allowed.
    Definition starts : list passage := map (fun c => (c, ([], []))) (map course_of channels).

    Definition side_by_side (g : passage * passage) (w w' : list Z) (b : Z) :=
      match proceed errors (fst g) (hd 0 w) b with
      | [] => []
      | some => list_prod some (proceed errors (snd g) (hd 0 w') b)
      end.

    Definition lists_outputs := writes_only errors allowed && negb (existsb (Z.eqb after) allowed)
      && (negb (existsb is_marked (map course_of channels)) || existsb (Z.eqb bar) allowed).

    Definition certified : bool :=
      let tb := table_of rows in
      lists_outputs && no_crowd q contexts crowd tb
      && survivors_accepted (both passage_writer passage_writer) (list_prod starts starts) side_by_side (fun _ => true)
           q contexts r tb.

    Definition leads_at t s x y := leads errors s (skipn (Z.to_nat t) x) (skipn (Z.to_nat t) y).

    Lemma follow n x y t s : is_word q n x -> 0 <= t -> leads_at t s x y ->
      exists s', In s' (proceed errors s (cell x (t + 1)) (cell y (t + 1))) /\ leads_at (t + 1) s' x y.
    Proof.
      intros [_ F] T. unfold leads_at. destruct (skip_one x t T) as [<- <-], (skip_one y t T) as [<- <-]. apply proceed_complete.
      rewrite <- (firstn_skipn (Z.to_nat t) x), Forall_app, !Forall_forall in F. intros I%F. unfold after in I. lia.
    Qed.

    Lemma set_out x y : through_any errors channels x y -> exists s, In s starts /\ leads_at 0 s x y.
    Proof.
      intros (p & ? & ?)%through_any_runs. exists (p, ([], [])). split; [apply in_map_iff; eauto | now exists y].
    Qed.

    Definition both_lead x x' t y (g : passage * passage) := leads_at t (fst g) x y /\ leads_at t (snd g) x' y.

    Lemma both_set_out x x' y : through_any errors channels x y -> through_any errors channels x' y ->
      exists g, In g (list_prod starts starts) /\ both_lead x x' 0 y g.
    Proof. intros (s & ? & ?)%set_out (s' & ? & ?)%set_out. exists (s, s'). now split; [apply in_prod|]. Qed.

    Lemma both_follow n x x' y t g k : is_word q n x -> is_word q n x' -> 0 <= t -> both_lead x x' t y g -> exists g',
      In g' (side_by_side g (window x (t + 1) (S k)) (window x' (t + 1) (S k)) (cell y (t + 1))) /\ both_lead x x' (t + 1) y g'.
    Proof.
      intros ? ? ? [F F']. apply (follow n) in F as (s & J & ?), F' as (s' & ? & ?); try easy.
      exists (s, s'). split; [|easy]. unfold side_by_side. cbn [window hd fst snd].
      destruct (proceed errors (fst g) _ _); [easy | now apply in_prod].
    Qed.

    Lemma received_cells n x y : lists_outputs = true -> is_word q n x -> through_any errors channels x y ->
      ~ In after y /\ forall t, 1 <= t -> In (cell y t) contexts.
    Proof.
      intros [[W N%negb_true_iff]%andb_prop M]%andb_prop [_ F] (c & C & R)%through_any_runs. assert (incl y allowed) as Y.
      { apply (runs_within _ _ _ _ _ W) with (2 := R).
        - intro. rewrite (proj2 (existsb_exists is_marked _)) in M by eauto. now apply existsb_exists in M as (? & ? & ->%Z.eqb_eq).
        - rewrite Forall_forall in F. intros a ?%F. apply in_or_app. left. apply in_range. lia. }
      split.
      - intros ?%Y. now rewrite (proj2 (existsb_exists _ _)) in N by now exists after.
      - intros. unfold cell. compare; [lia|]. destruct (nth_in_or_default (Z.to_nat (t - 1)) y after) as [I| ->]; cbn; auto.
    Qed.

    Lemma last_time {G} (w : writer G) gs g closes cs tb n x :
      survivors_accepted w gs g closes q cs r tb = true -> is_word q n x -> 0 <= n < n + padding r.
    Proof. intros [F _]%andb_prop ?%word_length. unfold far_sighted in F. tests. lia. Qed.

    Theorem by_automaton n (code : list Z -> list Z -> Prop) most :
      certified = true -> 1 <= Z.of_nat crowd <= most + 1 -> watched_by q n r code ->
      list_bound code (through_any errors channels) most.
    Proof.
      intros [[O N]%andb_prop P]%andb_prop K [W A] c y all D H.
      apply (few_accepted _ _ _ _ n all (cell y) (n + padding r) most N K D).
      - intros x [X%W R]%H. pose proof (last_time _ _ _ _ _ _ _ _ P X). split; [easy|]. split; [lia|]. now apply (received_cells n x).
      - intros x x' [X R]%H [X' R']%H ?. apply pair_accepted with (3 := P) (follows := fun t => both_lead x x' t y);
          eauto using both_set_out, both_follow. apply (received_cells n x); eauto.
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
        (name x, map (slot c) (receivable errors channels x))) (filter admitted (words q n)) in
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
      { intros x [(w & ? & <-)%W ?%receivable_complete]%X.
        eassert (In _ entries) as E%T.
        { apply in_map, (filter_In admitted x). split; [apply in_words|]; eauto using word_length. }
        cbn [fst snd] in E. rewrite forallb_forall in E.
        destruct (andb_prop _ _ (E (slot (residues x) y) ltac:(now apply in_map)))
          as [(k & ? & <-%Pos.eqb_eq)%existsb_exists ?%Z.leb_le]. easy. }
      destruct xs as [|x0 rest] eqn:E; [easy|]. rewrite <- E in *.
      destruct (F x0) as [_ <-]; [subst; now left|]. rewrite <- (size_map name). apply inj_le, NoDup_incl_length.
      - clear - D. induction D; constructor; [|easy]. now intros (? & [-> _]%reads_back & ?)%in_map_iff.
      - now intros k (x & <- & []%F)%in_map_iff.
    Qed.
  End Trial.
End Lists.
