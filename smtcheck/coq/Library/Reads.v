(* Two more claims about a channel: that it detects errors, and that several received words narrow the list. *)
From Smtcheck Require Import Library.Sums Library.Signals Library.Search Library.Machines Library.Pairs
  Library.Channels Library.Lists.

Definition detects (code : list Z -> list Z -> Prop) (received : relation) : Prop :=
  forall r x y, code r x -> code r y -> received x y -> x = y.

Definition reads_bound (code : list Z -> list Z -> Prop) (received : relation) (reads most : Z) : Prop :=
  forall r ys xs, NoDup ys -> size ys = reads -> NoDup xs ->
  (forall x, In x xs -> code r x /\ forall y, In y ys -> received x y) -> size xs <= most.

Theorem by_one_read code received reads most : 0 < reads -> list_bound code received most -> reads_bound code received reads most.
Proof.
  intros ? B r [|y ys] xs _ S D H'; [cbn in S; lia|]. apply (B r y xs D). intros x [? R]%H'. auto using in_eq.
Qed.

Definition same_word (x y : list Z) := if list_eq_dec Z.eq_dec x y then true else false.

Section Reads.
  Variables (q : Z) (errors : list error) (channels : list channel).
  Let received := through_any errors channels.

  (* The second word is what is received. *)
  Definition certified_detection r := survivors_accepted passage_writer (starts channels)
    (fun g w w' _ => proceed errors g (hd 0 w) (hd 0 w')) (fun _ => true) q [0] r (table_of []).

  Theorem by_detection r n code : certified_detection r = true -> watched_by q n r code -> detects code received.
  Proof.
    intros P [W A] c x y X Y R. destruct (list_eq_dec Z.eq_dec x y); [easy|].
    apply pair_accepted with (n := n) (x := x) (x' := y) (context := fun _ => 0) (follows := fun t g => leads_at errors t g x y)
      in P; eauto using in_eq, set_out.
    - revert P. unfold row_of. destruct (state_after _ _ _ _ _) as [|[]|]; easy.
    - intros t g. apply (follow q errors n). eauto.
  Qed.

  Section Automaton.
    (* The guide follows both words beside each of `count` received words, whose symbols it guesses. For each two of
       those, it notes whether they are alike so far. *)
    Variables (outputs : list Z) (r : reader) (rows : list row) (crowd count : nat).
    Let cells := contexts q outputs.

    Fixpoint abreast (gs : list (passage * passage)) w w' : list (list Z * list (passage * passage)) :=
      match gs with
      | [] => [([], [])]
      | g :: gs => let rest := abreast gs w w' in
          flat_map (fun b => flat_map (fun g' => map (fun more => (b :: fst more, g' :: snd more)) rest)
                               (side_by_side errors g w w' b)) cells
      end.

    Definition still_alike (alike : list bool) (column : list Z) :=
      map (fun '(so_far, (a, b)) => so_far && (a =? b)) (combine alike (pairs column)).

    Definition certified_reads :=
      let tb := table_of rows in let first := starts channels in
      lists_outputs q errors channels outputs && no_crowd q [0] crowd tb
      && survivors_accepted (both (many (both passage_writer passage_writer)) (many boolean))
           (map (fun gs => (gs, map (fun _ => true) (pairs gs))) (tuples (list_prod first first) count))
           (fun g w w' _ => map (fun one => (snd one, still_alike (snd g) (fst one))) (abreast (fst g) w w'))
           (fun g => negb (forallb (fun p => drained (fst p)) (fst g) && existsb (fun alike => alike) (snd g))) q [0] r tb.

    Let alike_until t (p : list Z * list Z) := forallb (fun i => cell (fst p) i =? cell (snd p) i) (range 1 t).

    Lemma alike_equal t y y' : 0 <= t -> ~ In after y -> ~ In after y' -> cell y (t + 1) = after -> cell y' (t + 1) = after ->
      alike_until t (y, y') = true -> y = y'.
    Proof.
      intros T N N' E E' A. unfold alike_until in A. rewrite forallb_forall in A.
      assert (forall k, (k <= Z.to_nat t)%nat -> nth k y after = nth k y' after) as K.
      { intros k ?. enough (cell y (Z.of_nat k + 1) = cell y' (Z.of_nat k + 1)) as C.
        - revert C. unfold cell. compare; [lia|]. now rewrite Z.add_simpl_r, Nat2Z.id.
        - destruct (Z.eq_dec (Z.of_nat k) t) as [->|]; [congruence|]. apply Z.eqb_eq, A, in_range. lia. }
      revert E. unfold cell. compare; [lia|]. rewrite Z.add_simpl_r. revert K. generalize (Z.to_nat t). clear - N N'.
      revert y' N'. induction y as [|a y IH]; intros [|b y'] N' k K E; pose proof (K O (Nat.le_0_l k)) as F; cbn in F;
        try easy; subst; try (cbn in *; tauto).
      destruct k; [cbn in *; tauto|]. f_equal. apply IH with (n := k); auto using in_cons. intros j ?. apply (K (S j)). lia.
    Qed.

    Theorem by_reads n code reads most : certified_reads = true -> 1 <= Z.of_nat crowd <= most + 1 -> Z.of_nat count <= reads ->
      watched_by q n r code -> reads_bound code received reads most.
    Proof.
      intros [[O N]%andb_prop P]%andb_prop K ? [W A] c every all D0 S D H'.
      destruct (choose every D0 count) as (ys & D' & I & L); [unfold size in S; lia|].
      apply (few_accepted _ _ _ _ n all (fun _ => 0) (n + padding r) most N K D).
      { intros x [X%W R]%H'. pose proof (last_time _ _ _ _ _ _ _ _ _ _ P X). auto using in_eq with zarith. }
      intros x x' [X R]%H' [X' R']%H' ?. pose proof (W _ _ X) as Wx. pose proof (W _ _ X') as Wx'.
      assert (forall y, In y ys -> ~ In after y /\ forall t, 1 <= t -> In (cell y t) cells) as Y.
      { intros y ?%I%R. now apply (received_cells q errors channels outputs n x). }
      apply pair_accepted with (3 := P) (follows := fun t g =>
        Forall2 (both_lead errors x x' t) ys (fst g) /\ snd g = map (alike_until t) (pairs ys)); eauto using in_eq.
      - assert (exists gs, In gs (tuples (list_prod (starts channels) (starts channels)) count)
                           /\ Forall2 (both_lead errors x x' 0) ys gs) as (gs & ? & F).
        { rewrite <- L. clear - I R R'. induction ys as [|y ys IH]; [exists []; cbn; auto|]. apply incl_cons_inv in I as [? I].
          destruct (IH I) as (gs & ? & ?), (both_set_out errors channels x x' y) as (g & ? & ?); [now apply R | now apply R'|].
          exists (g :: gs). split; [|auto]. apply in_flat_map. exists gs. split; [easy|]. apply in_map_iff. eauto. }
        eexists. split; [apply in_map; eassumption|]. split; [easy|]. cbn [snd]. clear - F. induction F as [|? ? ? ? _ F]; [easy|].
        cbn [pairs]. rewrite !map_app, !map_map. f_equal; [|easy]. clear - F. induction F; cbn [map]; now f_equal.
      - intros t [gs alike] T [F E]. cbn [fst snd] in *. subst alike.
        assert (exists gs', In (map (fun y => cell y (t + 1)) ys, gs')
                              (abreast gs (window x (t + 1) (Datatypes.S (memory r))) (window x' (t + 1) (Datatypes.S (memory r))))
                            /\ Forall2 (both_lead errors x x' (t + 1)) ys gs') as (gs' & J & ?).
        { clear - F Y Wx Wx' T. induction F as [|y g ys gs B _ IH]; [exists []; cbn; auto|].
          destruct IH as (gs' & J & ?); [auto using in_cons|]. destruct (both_follow q errors n x x' y t g (memory r)) as (g' & ? & ?); try easy.
          exists (g' :: gs'). split; [|auto]. apply in_flat_map. exists (cell y (t + 1)). split; [apply Y; [now left | lia]|].
          apply in_flat_map. exists g'. split; [easy|]. apply in_map_iff. eexists. now split; [|exact J]. }
        eexists. split; [apply in_map, J|]. split; [easy|]. cbn [fst snd]. unfold still_alike. rewrite pairs_map.
        induction (pairs ys); cbn [map combine]; f_equal; [|easy]. unfold alike_until.
        rewrite (range_last 1 (t + 1)), forallb_app, Z.add_simpl_r by lia. cbn [forallb]. now rewrite andb_true_r.
      - intros [gs alike] [F E]. cbn [fst snd] in *. subst alike. apply negb_true_iff, not_true_is_false.
        intros [Q (flag & J & ?)%existsb_exists]%andb_prop. apply in_map_iff in J as ([y y'] & E & J).
        apply in_pairs in J as (J & J' & U); [|easy]. pose proof (last_time _ _ _ _ _ _ _ _ _ _ P Wx) as T.
        assert (forall y, In y ys -> cell y (n + padding r + 1) = after) as over.
        { clear - F Q Wx T. induction F as [|y g ys gs [B _] _ IH]; [easy|]. apply andb_prop in Q as [Q ?]. intros z [<-|]; [|auto].
          rewrite <- (proj1 (skip_one y (n + padding r) ltac:(lia))). apply (drained_sound errors _ _ Q). red in B.
          destruct Wx as [S _]. unfold size in S. now rewrite (skipn_all2 x) in B by lia. }
        apply U, (alike_equal (n + padding r)); auto; [lia | now apply Y | now apply Y | congruence].
    Qed.
  End Automaton.

  Section Trial.
    Variables (n : Z) (admitted : list Z -> bool) (residues : list Z -> list Z) (code : list Z -> list Z -> Prop).
    Let described := forall c x, code c x -> is_word q n x /\ admitted x = true /\ residues x = c.
    Let candidates := filter admitted (words q n).

    Lemma candidate c x : described -> code c x -> In x candidates /\ residues x = c.
    Proof. intros D (W & ? & ?)%D. split; [|easy]. apply filter_In. rewrite in_words; eauto using word_length. Qed.

    Definition tried_detection := forallb (fun x => let c := residues x in forallb (fun y =>
      if same_word x y || negb (size y =? n) then true else if same_word (residues y) c
      then negb (admitted y && forallb (fun a => 0 <=? a) y) else true) (receivable errors channels x)) candidates.

    Theorem detection_by_trial : tried_detection = true -> described -> detects code received.
    Proof.
      unfold tried_detection. intros T D c x y [X <-]%(candidate _ _ D) ([S F] & A & E)%D R%receivable_complete.
      rewrite forallb_forall in T. apply T in X. cbv zeta in X. rewrite forallb_forall in X. apply X in R.
      rewrite S, Z.eqb_refl, A, E, (proj2 (forallb_forall _ y)) in R.
      - unfold same_word in R. now do 2 destruct (list_eq_dec _ _ _).
      - rewrite Forall_forall in F. intros a ?%F. now apply Z.leb_le.
    Qed.

    (* No two words of one code share so many received words. *)
    Definition tried_reads reads :=
      let entries := map (fun x => (x, residues x, nodup (list_eq_dec Z.eq_dec) (receivable errors channels x))) candidates in
      forallb (fun '(x, c, ys) => forallb (fun '(x', c', ys') =>
        if same_word c c' then same_word x x' || (size (filter (fun y => existsb (same_word y) ys') ys) <? reads) else true)
        entries) entries.

    Theorem reads_by_trial reads most : tried_reads reads = true -> 1 <= most -> described -> reads_bound code received reads most.
    Proof.
      unfold tried_reads. intros T ? D c ys [|x [|x' rest]] N <- N' X; try (cbn; lia). exfalso.
      destruct (X x) as [[I E]%(candidate _ _ D) R], (X x') as [[I' E']%(candidate _ _ D) R']; try (cbn; tauto).
      rewrite forallb_forall in T. specialize (T _ (in_map _ _ _ I)). cbn beta iota in T.
      rewrite forallb_forall in T. specialize (T _ (in_map _ _ _ I')). cbn beta iota in T. rewrite E, E' in T.
      unfold same_word in T at 1 2. destruct (list_eq_dec _ c c); [|easy].
      destruct (list_eq_dec _ x x'); [inversion_clear N'; cbn in *; intuition congruence|].
      apply Z.ltb_lt in T. revert T. apply Z.le_ngt, inj_le, NoDup_incl_length; [easy|]. intros y Y.
      apply filter_In. rewrite existsb_exists. split; [|exists y; split]; try (apply nodup_In, receivable_complete; auto).
      - now apply R. - now apply R'. - unfold same_word. now destruct (list_eq_dec _ y y).
    Qed.
  End Trial.
End Reads.
