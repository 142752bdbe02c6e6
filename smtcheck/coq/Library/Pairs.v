(* The automaton that reads two words side by side, from left to right, and the theorem that it yields.

   Beside the words it reads a context, such as a received word. A guide, which the caller supplies, says which
   columns can follow one another. A pair survives if no watcher rejects it, and a table, found by any
   means, must accept every pair that survives. *)
Require Import FMapPositive.
From Smtcheck Require Import Library.Sums Library.Signals Library.Search Library.Machines.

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

(* The automaton remembers `memory` cells, counts the position modulo `period`, guesses n modulo `length_period`, and
   reads `padding` cells after the end. Each watcher follows some number of positions behind. *)
Record reader := Reader { memory : nat; period : Z; length_period : Z; padding : Z; watchers : list (Z * watcher) }.

Definition can_see (r : reader) '(lag, w) :=
  visible (memory r) (period r) (length_period r) (watched w) (- lag) && (1 - lag <=? opening w) && (closing w + lag <=? padding r).

Definition far_sighted (r : reader) : bool :=
  (1 <=? padding r) && (0 <? length_period r) && (period r mod length_period r =? 0) && forallb (can_see r) (watchers r).

(* For each watcher: its signal's registers on each word, and its machine's state. *)
Fixpoint notes (ws : list (Z * watcher)) : Type :=
  match ws with [] => unit | w :: ws => list Z * list Z * kind (judge (snd w)) * notes ws end.

Fixpoint notes_writer ws : writer (notes ws) :=
  match ws with
  | [] => nothing
  | w :: ws => both (both (both (many integer) (many integer)) (kind_writer (judge (snd w)))) (notes_writer ws)
  end.

Fixpoint first_notes ws : notes ws :=
  match ws with
  | [] => tt
  | w :: ws => (blank (watched (snd w)), blank (watched (snd w)), origin (judge (snd w)), first_notes ws)
  end.

Fixpoint next_notes (w w' : list Z) (i n : Z) ws : notes ws -> option (notes ws) :=
  match ws with
  | [] => fun _ => Some tt
  | one :: ws => fun '(old, old', k, rest) =>
      let '(a, new, _) := evaluate w i n (watched (snd one)) [] [] (- fst one) old in
      let '(a', new', _) := evaluate w' i n (watched (snd one)) [] [] (- fst one) old' in
      if permits (judge (snd one)) a a'
      then option_map (pair (new, new', take (judge (snd one)) k a a')) (next_notes w w' i n ws rest) else None
  end.

Fixpoint any_rejects ws : notes ws -> bool :=
  match ws with
  | [] => fun _ => false
  | w :: ws => fun '(_, _, k, rest) => rejects (judge (snd w)) k || any_rejects ws rest
  end.

Section Pairs.
  (* `closes` says whether the guide lets the words end. *)
  Context {G : Type} (guide_writer : writer G) (guides : list G) (guide : G -> list Z -> list Z -> Z -> list G).
  Variables (closes : G -> bool) (q : Z) (contexts : list Z) (r : reader) (tb : table).

  Record state := State {
    guided : G; seen : list Z; seen' : list Z; ended : Z; tick : Z; guess : Z;
    differ : bool; noted : notes (watchers r); place : Z }.

  Definition spell s := (guided s, (seen s, seen' s, [ended s; tick s; guess s; place s], differ s, noted s)).

  Lemma spell_back a b : spell a = spell b -> a = b.
  Proof. destruct a, b. unfold spell. cbn. congruence. Qed.

  Definition state_writer :=
    let cells := many integer in
    spelt (both guide_writer (both (both (both (both cells cells) cells) boolean) (notes_writer _))) _ spell_back.

  Let insides := list_prod (symbols q) (symbols q).
  Definition columns (s : state) : list (Z * Z) :=
    (if ended s =? 0 then if tick s mod length_period r =? guess s then [(after, after)] else []
     else if ended s <? padding r then [(after, after)] else [])
    ++ (if ended s =? 0 then insides else []).

  Definition next (s : state) : list state :=
    let i := (tick s + 1) mod period r in
    flat_map (fun '(a, a') =>
      let w := a :: seen s in let w' := a' :: seen' s in
      let options := flat_map (fun c => map (pair c) (guide (guided s) w w' c)) contexts in
      match (if options then None else next_notes w w' i (guess s) _ (noted s)) with
      | Some noted => map (fun '(c, g) =>
          State g (firstn (memory r) w) (firstn (memory r) w') (if a =? after then ended s + 1 else 0) i (guess s)
            (differ s || negb (a =? a')) noted (move tb (place s) a a' c)) options
      | None => []
      end) (columns s).

  Definition good (s : state) : bool :=
    if (ended s =? padding r) && differ s && closes (guided s)
    then any_rejects _ (noted s) || fst (row_of tb (place s)) else true.

  Definition start '(g, guess) :=
    let nothing := repeat before (memory r) in State g nothing nothing 0 0 guess false (first_notes _) 1.

  Definition survivors_accepted : bool :=
    far_sighted r && explore state_writer next good (map start (list_prod guides (symbols (length_period r)))).

  Variables (n : Z) (x x' : list Z) (context : Z -> Z) (follows : Z -> G -> Prop).
  Hypotheses (W : is_word q n x) (W' : is_word q n x').

  Fixpoint notes_at (t : Z) ws : notes ws :=
    match ws with
    | [] => tt
    | w :: ws => let s := watched (snd w) in
        (registers n x s (t + - fst w), registers n x' s (t + - fst w),
         run (judge (snd w)) (signal_at s n x) (signal_at s n x') (1 - fst w) (t + - fst w), notes_at t ws)
    end.

  Lemma notes_follow ws : forallb (can_see r) ws = true -> Forall (fun w => faithful n x x' (snd w)) ws ->
    notes_at 0 ws = first_notes ws /\ any_rejects ws (notes_at (n + padding r) ws) = false /\ forall t, 1 <= t ->
    next_notes (window x t (S (memory r))) (window x' t (S (memory r))) (t mod period r) (n mod length_period r) ws
      (notes_at (t - 1) ws) = Some (notes_at t ws).
  Proof.
    intros V F. induction F as [|[lag w] ws [P R] _ IH]; [easy|]. apply andb_prop in V as [V (A & B & C)%IH].
    unfold can_see in V. tests. cbn [notes_at first_notes any_rejects next_notes fst snd] in *. repeat split.
    - now rewrite A, run_first, !(registers_blank _ _ _ _ _ _ _ H) by lia.
    - rewrite R, B; easy || lia.
    - intros t ?. rewrite <- (app_nil_r (registers n x _ (t - 1 + _))), <- (app_nil_r (registers n x' _ (t - 1 + _))).
      rewrite (evaluate_spec _ _ _ q n x W), (evaluate_spec _ _ _ q n x' W'), C by easy. fold (signal_at (watched w) n x).
      fold (signal_at (watched w) n x'). rewrite P, (run_step _ _ _ _ (t + - lag)) by lia.
      now replace (t + - lag - 1) with (t - 1 + - lag) by lia.
  Qed.

  Definition holds (t : Z) (s : state) : Prop :=
    follows t (guided s) /\ seen s = window x t (memory r) /\ seen' s = window x' t (memory r)
    /\ ended s = Z.max 0 (t - n) /\ tick s = t mod period r /\ guess s = n mod length_period r
    /\ ((exists i, 1 <= i <= t /\ cell x i <> cell x' i) -> differ s = true)
    /\ place s = state_after tb x x' context t /\ noted s = notes_at t _.

  Theorem pair_accepted :
    survivors_accepted = true -> x <> x' -> Forall (fun w => faithful n x x' (snd w)) (watchers r) ->
    (forall t, 1 <= t -> In (context t) contexts) -> (exists g, In g guides /\ follows 0 g) ->
    (forall t g, 0 <= t -> follows t g -> exists g',
       In g' (guide g (window x (t + 1) (S (memory r))) (window x' (t + 1) (S (memory r))) (context (t + 1)))
       /\ follows (t + 1) g') ->
    (forall g, follows (n + padding r) g -> closes g = true) ->
    fst (row_of tb (state_after tb x x' context (n + padding r))) = true.
  Proof.
    intros [[[[P%Z.leb_le L%Z.ltb_lt]%andb_prop M%Z.eqb_eq]%andb_prop V]%andb_prop E]%andb_prop D A K (g0 & ? & ?) step C.
    pose proof (word_length _ _ _ W) as N0. destruct (notes_follow _ V A) as (first & last & onwards).
    destruct (explore_sound _ _ _ _ holds (n + padding r) E) as (s & good_s & f & _ & _ & e & _ & _ & d & <- & F).
    - lia.
    - exists (start (g0, n mod length_period r)). split.
      + apply in_map, in_prod, in_range; [easy|]. pose proof (Z.mod_pos_bound n _ L). lia.
      + unfold holds. cbn [start guided seen seen' ended tick guess differ noted place]. rewrite !window_first by lia.
        repeat split; try easy; [lia | intros (i & ?); lia].
    - intros t s T (f & w & w' & e & i & k & d & p & F). destruct (step t _ (proj1 T) f) as (g & I & ?).
      assert (forall y, cell y (t + 1) :: window y t (memory r) = window y (t + 1) (S (memory r))) as wider.
      { intro. cbn. now rewrite Z.add_simpl_r. }
      pose proof (cell_cases _ _ _ (t + 1) W) as X. pose proof (cell_cases _ _ _ (t + 1) W') as X'.
      assert (tick s mod length_period r = t mod length_period r) as phase.
      { rewrite i. apply Z.mod_divide in M as [z M]; [|lia]. rewrite (Z_div_mod_eq_full t (period r)) at 2.
        rewrite M at 2. now rewrite Z.add_comm, Z.mul_shuffle0, Z_mod_plus_full. }
      eexists. split.
      + apply in_flat_map. exists (cell x (t + 1), cell x' (t + 1)). split.
        * apply in_or_app. rewrite phase, k. clear i k phase M. destruct (Z_lt_le_dec t n); [right | left].
          -- compare; [apply in_prod; apply in_range|]; lia.
          -- destruct (Z.eq_dec t n) as [->|]; rewrite ?Z.eqb_refl; compare; try lia; left; f_equal; lia.
        * cbv zeta. rewrite w, w', !wider, i, k, F, Zplus_mod_idemp_l. set (options := flat_map _ contexts).
          assert (In (context (t + 1), g) options) as O.
          { apply in_flat_map. exists (context (t + 1)). split; [apply K; lia | now apply in_map]. }
          specialize (onwards (t + 1) ltac:(lia)). rewrite Z.add_simpl_r in onwards. rewrite onwards.
          destruct options; [destruct O|]. exact (in_map _ _ _ O).
      + unfold holds. cbn [guided seen seen' ended tick guess differ noted place]. clear i k phase M.
        rewrite !window_shorter, state_after_step, p by easy. repeat apply conj; auto.
        * clear X'. unfold after in *. compare; lia.
        * intros (i & ? & ?). destruct (Z.eq_dec i (t + 1)) as [->|]; [compare; [easy | apply orb_true_r]|].
          rewrite d; [easy|]. exists i. split; [clear X X'; lia | easy].
    - unfold good in good_s. replace (ended s) with (padding r) in good_s by lia.
      rewrite F, last, Z.eqb_refl, d, C in good_s; try easy.
      destruct (words_differ x x') as (i & I & ?); [destruct W, W'; congruence | easy|]. rewrite (proj1 W) in I.
      exists i. generalize (cell_cases _ _ _ i W) (cell_cases _ _ _ i W'). lia.
  Qed.
End Pairs.
