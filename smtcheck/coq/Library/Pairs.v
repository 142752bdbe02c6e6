(* The automaton that reads two words side by side, from left to right, and the theorem that it yields.

   Beside the words it reads a context, such as a received word. A guide, which the caller supplies, says which
   columns can follow one another. Monitors keep the profiles. A pair survives if no monitor excludes it, and a table,
   found by any means, must accept every pair that survives. *)
Require Import FMapPositive.
From Smtcheck Require Import Library.Sums Library.Polynomials Library.Checks Library.Search Library.Monitors.

(* Position t of a word, with marks before its start and after its end. *)
Definition before := -3.
Definition after := -2.
Definition cell (x : list Z) (t : Z) : Z := if t <? 1 then before else nth (Z.to_nat (t - 1)) x after.

Lemma cell_cases q n x t : is_word q n x ->
  t < 1 /\ cell x t = before /\ entry x t = 0 \/ n < t /\ 1 <= t /\ cell x t = after /\ entry x t = 0
  \/ 1 <= t <= n /\ cell x t = entry x t /\ 0 <= entry x t < q.
Proof.
  intro W. generalize (entry_symbol _ _ _ t W). destruct W as [S _]. unfold cell, entry, size in *. compare; [lia|].
  destruct (Z_lt_le_dec n t); [rewrite !nth_overflow | rewrite (nth_indep x after 0)]; lia.
Qed.

Lemma word_length q n x : is_word q n x -> 0 <= n.
Proof. intros [<- _]. apply Nat2Z.is_nonneg. Qed.

(* The last k cells up to position t, the latest first. *)
Fixpoint window (x : list Z) (t : Z) (k : nat) := match k with O => [] | S k => cell x t :: window x (t - 1) k end.
Definition back (w : list Z) (p : Z) := nth (Z.to_nat (- p)) w before.

Lemma window_first x k : forall t, t < 1 -> window x t k = repeat before k.
Proof. induction k; intros; cbn; [easy|]. rewrite IHk by lia. unfold cell. compare; easy || lia. Qed.

Lemma window_shorter x k : forall t, firstn k (window x t (S k)) = window x t k.
Proof. induction k; intro; [easy|]. cbn [window] in *. now rewrite firstn_cons, IHk. Qed.

Lemma back_window x k : forall t p, - Z.of_nat k < p <= 0 -> back (window x t k) p = cell x (t + p).
Proof.
  unfold back. induction k; intros; [lia|]. destruct (Z.eq_dec p 0) as [->|]; [cbn; f_equal; lia|].
  replace (Z.to_nat (- p)) with (S (Z.to_nat (- (p + 1)))) by lia. cbn [window nth]. rewrite IHk by lia. f_equal. lia.
Qed.

Definition read_back (w : list Z) (s : signal) :=
  read (fun p => Z.max 0 (back w p)) (fun p => back w p =? before) (fun p => back w p =? after) s [].

Fixpoint visible (memory : Z) (s : signal) (p : Z) : bool :=
  let here := (- memory <=? p) && (p <=? 0) in
  match s with
  | Symbol => here
  | Shift k s => visible memory s (p + k)
  | Bind s rest => visible memory s p && visible memory rest p
  | Formula _ => true
  | Started s | Unfinished s => here && visible memory s p
  end.

Lemma read_window q n x t k s : is_word q n x -> forall p, visible (Z.of_nat k) s p = true ->
  read_back (window x t (S k)) s p = signal_at s n x (t + p).
Proof.
  intro W. unfold read_back, signal_at. pose proof (word_length _ _ _ W). generalize (@nil Z).
  induction s; cbn [read visible]; intros values p V; tests; rewrite ?IHs, ?IHs1, ?IHs2, ?Z.add_assoc by easy; try easy;
    rewrite back_window by lia; generalize (cell_cases _ _ _ (t + p) W); unfold before, after; compare; lia.
Qed.

(* A deterministic automaton on columns (a, a', c). It starts in state 1. Each row says whether a state accepts, and
   lists its moves. State 0 has rejected. *)
Definition row := (bool * list (Z * Z * Z * Z))%type.
Definition table := PositiveMap.t row.

Definition table_of (rows : list row) : table :=
  fst (fold_left (fun '(t, k) r => (PositiveMap.add k r t, Pos.succ k)) rows (PositiveMap.empty _, 1%positive)).

Definition row_of (t : table) (s : Z) : row :=
  match s with Zpos k => match PositiveMap.find k t with Some r => r | None => (false, []) end | _ => (false, []) end.

Definition move (t : table) (s a a' c : Z) : Z :=
  match find (fun '(b, b', d, _) => if a =? b then if a' =? b' then c =? d else false else false) (snd (row_of t s))
  with Some (_, target) => target | None => 0 end.

Definition state_after (tb : table) (x x' : list Z) (context : Z -> Z) (t : Z) : Z :=
  fold_left (fun s i => move tb s (cell x i) (cell x' i) (context i)) (range 1 t) 1.

Lemma state_after_step tb x x' context t : 0 <= t -> state_after tb x x' context (t + 1)
  = move tb (state_after tb x x' context t) (cell x (t + 1)) (cell x' (t + 1)) (context (t + 1)).
Proof. intro. unfold state_after. now rewrite range_last, fold_left_app, Z.add_simpl_r by lia. Qed.

(* The automaton remembers `memory` cells, follows the signals `delay` positions behind, and reads `padding` cells
   after the end. With `varied`, it asks that neither word be constant. *)
Record reader := Reader { memory : nat; delay : Z; padding : Z; varied : bool; monitors : list monitor }.

Definition sound_on (r : reader) (l : lengths) : bool :=
  (1 <=? padding r) && (0 <=? least l) && (negb (varied r) || (1 <=? Z.of_nat (memory r)))
  && forallb (fun m => well_founded_on m l && visible (Z.of_nat (memory r)) (masked m) (- delay r)
                       && (1 - delay r <=? low (watched m)) && (beyond (watched m) + delay r <=? padding r))
       (monitors r).

Section Pairs.
  Context {G : Type} (guide_writer : writer G) (guides : list G) (guide : G -> list Z -> list Z -> Z -> list G).
  Variables (q : Z) (contexts : list Z) (r : reader) (tb : table).

  Record state := State {
    guided : G; seen : list Z; seen' : list Z; ended : Z;
    differ : bool; varies1 : bool; varies2 : bool; profiles : list profile; place : Z }.

  Definition spell s :=
    (guided s, (seen s, seen' s, [ended s; place s], [differ s; varies1 s; varies2 s], profiles s)).

  Lemma spell_back a b : spell a = spell b -> a = b.
  Proof. destruct a, b. unfold spell. cbn. congruence. Qed.

  Definition state_writer :=
    let cells := many integer in
    spelt (both guide_writer (both (both (both (both cells cells) cells) (many boolean)) (many profile_writer)))
      _ spell_back.

  Definition columns (ended : Z) : list (Z * Z) :=
    (if ended <? padding r then [(after, after)] else [])
    ++ (if ended =? 0 then list_prod (symbols q) (symbols q) else []).

  Definition changed (w : list Z) := (0 <=? back w 0) && (0 <=? back w (-1)) && negb (back w 0 =? back w (-1)).

  Fixpoint advance_all (w w' : list Z) (ms : list monitor) (ps : list profile) : list profile :=
    match ms, ps with
    | m :: ms, p :: ps =>
        advance m p (read_back w (masked m) (- delay r) - read_back w' (masked m) (- delay r)) :: advance_all w w' ms ps
    | _, _ => []
    end.

  Definition next (s : state) : list state :=
    flat_map (fun '(a, a') =>
      let w := a :: seen s in let w' := a' :: seen' s in
      let ps := advance_all w w' (monitors r) (profiles s) in
      flat_map (fun c => map (fun g =>
        State g (firstn (memory r) w) (firstn (memory r) w') (if a =? after then ended s + 1 else 0)
          (differ s || negb (a =? a')) (varies1 s || changed w) (varies2 s || changed w') ps (move tb (place s) a a' c))
        (guide (guided s) w w' c)) contexts) (columns (ended s)).

  Fixpoint any_excluded (ms : list monitor) (ps : list profile) : bool :=
    match ms, ps with m :: ms, p :: ps => excluded m p || any_excluded ms ps | _, _ => false end.

  Definition good (s : state) : bool :=
    if (ended s =? padding r) && differ s && varies1 s && varies2 s
    then any_excluded (monitors r) (profiles s) || fst (row_of tb (place s)) else true.

  Definition start (g : G) :=
    let nothing := repeat before (memory r) in
    State g nothing nothing 0 false (negb (varied r)) (negb (varied r)) (map at_first (monitors r)) 1.

  Definition survivors_accepted : bool := explore state_writer next good (map start guides).

  Variables (l : lengths) (n : Z) (x x' : list Z) (context : Z -> Z) (follows : Z -> G -> Prop).

  Definition notices (y : list Z) (t : Z) (flag : bool) :=
    (varied r = false \/ exists i, 1 <= i < n /\ i < t /\ entry y i <> entry y (i + 1)) -> flag = true.

  Definition holds (t : Z) (s : state) : Prop :=
    follows t (guided s) /\ seen s = window x t (memory r) /\ seen' s = window x' t (memory r)
    /\ ended s = Z.max 0 (t - n) /\ ((exists i, 1 <= i <= t /\ cell x i <> cell x' i) -> differ s = true)
    /\ notices x t (varies1 s) /\ notices x' t (varies2 s) /\ place s = state_after tb x x' context t
    /\ Forall2 (fun m => describes m (running m n x x') (t - delay r)) (monitors r) (profiles s).

  Lemma notices_step y t flag : is_word q n y -> negb (varied r) || (1 <=? Z.of_nat (memory r)) = true ->
    notices y t flag -> notices y (t + 1) (flag || changed (window y (t + 1) (S (memory r)))).
  Proof.
    unfold notices. intros W M N [|(i & ? & ? & ?)]; [rewrite N; auto|].
    apply orb_prop in M as [?%negb_true_iff|?%Z.leb_le]; [rewrite N; auto|].
    destruct (Z.eq_dec i t) as [->|]; [|rewrite N; [easy | right; exists i; lia]].
    apply orb_true_intro. right. unfold changed. rewrite !back_window, Z.add_0_r by lia.
    replace (t + 1 + -1) with t by lia. generalize (cell_cases _ _ _ t W) (cell_cases _ _ _ (t + 1) W).
    compare; easy || lia.
  Qed.

  Theorem pair_accepted :
    sound_on r l = true -> survivors_accepted = true -> covers l n ->
    is_word q n x -> is_word q n x' -> x <> x' -> (varied r = true -> varies n x /\ varies n x') ->
    Forall (agree n x x') (map watched (monitors r)) ->
    (forall t, 1 <= t -> In (context t) contexts) -> (exists g, In g guides /\ follows 0 g) ->
    (forall t g, 0 <= t -> follows t g -> exists g',
       In g' (guide g (window x (t + 1) (S (memory r))) (window x' (t + 1) (S (memory r))) (context (t + 1)))
       /\ follows (t + 1) g') ->
    fst (row_of tb (state_after tb x x' context (n + padding r))) = true.
  Proof.
    intros [[[P%Z.leb_le _]%andb_prop V]%andb_prop M]%andb_prop E C W W' D N A K (g0 & ? & ?) step.
    pose proof (word_length _ _ _ W) as N0.
    destruct (explore_sound _ _ _ _ holds (n + padding r) E) as (s & good_s & _ & _ & _ & e & d & v & v' & <- & F).
    - lia.
    - exists (start g0). split; [now apply in_map|]. unfold holds, notices. cbn. rewrite !window_first by lia.
      repeat split; try easy; try lia; try (now intros [->|(i & ?)]; [|lia]); [intros (i & ?); lia|]. clear - M.
      induction (monitors r); constructor; cbn [forallb] in M; apply andb_prop in M as []; auto.
      apply describes_first. intros. apply running_early. tests. lia.
    - intros t s T (f & w & w' & e & d & v & v' & p & F). destruct (step t _ (proj1 T) f) as (g & I & ?).
      assert (forall y, cell y (t + 1) :: window y t (memory r) = window y (t + 1) (S (memory r))) as wider.
      { intro. cbn. now rewrite Z.add_simpl_r. }
      pose proof (cell_cases _ _ _ (t + 1) W) as X. pose proof (cell_cases _ _ _ (t + 1) W') as X'.
      eexists. split.
      + apply in_flat_map. exists (cell x (t + 1), cell x' (t + 1)). split.
        * apply in_or_app. destruct (Z_lt_le_dec t n); [right | left]; compare; try lia.
          -- apply in_prod; apply in_range; lia.
          -- left. f_equal; lia.
        * apply in_flat_map. exists (context (t + 1)). split; [apply K; lia|]. cbv zeta. rewrite w, w', !wider.
          apply in_map, I.
      + unfold holds. cbn [guided seen seen' ended differ varies1 varies2 profiles place].
        rewrite !window_shorter, state_after_step, p by easy. repeat apply conj; auto using notices_step.
        * clear X'. unfold after in *. compare; lia.
        * intros (i & ? & ?). destruct (Z.eq_dec i (t + 1)) as [->|]; [compare; [easy | apply orb_true_r]|].
          rewrite d; [easy|]. exists i. split; [clear X X'; lia | easy].
        * clear - M F W W'. induction F; cbn [advance_all]; constructor; apply andb_prop in M as [M ?]; auto. tests.
          rewrite !(read_window q n), Z.add_opp_r, <- running_step by easy. apply describes_advance.
          now replace (t + 1 - delay r - 1) with (t - delay r) by lia.
    - unfold good in good_s. replace (any_excluded _ _) with false in good_s.
      + replace (ended s) with (padding r) in good_s by lia. rewrite Z.eqb_refl, d, v, v' in good_s; [easy|..].
        * destruct (varied r); [right|auto]. destruct N as [_ (i & ?)]; [|exists i]; intuition lia.
        * destruct (varied r); [right|auto]. destruct N as [(i & ?) _]; [|exists i]; intuition lia.
        * destruct (words_differ x x') as (i & I & ?); [destruct W, W'; congruence | easy|]. rewrite (proj1 W) in I.
          exists i. generalize (cell_cases _ _ _ i W) (cell_cases _ _ _ i W'). lia.
      + clear - M F A C. induction F; [easy|]. apply andb_prop in M as [M ?]. inversion_clear A. cbn [any_excluded].
        rewrite <- IHF by easy. apply andb_prop in M as [[[? _]%andb_prop _]%andb_prop ?%Z.leb_le].
        erewrite never_excluded; eauto. lia.
  Qed.
End Pairs.
