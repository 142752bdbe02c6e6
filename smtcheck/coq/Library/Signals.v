(* Signals: numbers worked out from a word at each position, by a machine with finitely many states.

   The meaning of each form below is spelt as a statement spells it, so that the two agree by unfolding. *)
From Smtcheck Require Import Library.Sums Library.Polynomials.

(* A term in i, n and a signal. `Running t p d` is the sum of t from 1 to i, for which p / d is offered as a closed
   form. `Guarded t` is 0 if i is negative. *)
Inductive term :=
| Int (c : Z) | Position | Length | Signal
| Add (s t : term) | Sub (s t : term) | Mul (s t : term) | Neg (t : term) | Div (t : term) (d : Z)
| Pow (t : term) (k : nat) | Running (t : term) (p : poly) (d : Z) | Guarded (t : term).

Fixpoint term_at (t : term) (i n s : Z) : Z :=
  match t with
  | Int c => c | Position => i | Length => n | Signal => s
  | Add a b => term_at a i n s + term_at b i n s
  | Sub a b => term_at a i n s - term_at b i n s
  | Mul a b => term_at a i n s * term_at b i n s
  | Neg a => - term_at a i n s
  | Div a d => term_at a i n s / d
  | Pow a k => term_at a i n s ^ Z.of_nat k
  | Running a _ _ => sum 1 i (fun i => term_at a i n 0)
  | Guarded a => if i <? 0 then 0 else term_at a i n s
  end.

(* A position at a fixed distance from 0 or from n. *)
Inductive anchor := FromStart (c : Z) | FromEnd (c : Z).
Definition spot (n : Z) (a : anchor) := match a with FromStart c => c | FromEnd c => past n c end.

Inductive question := Below | AtMost | Equal | AtLeast | Above.
Definition answer (k : question) (i j : Z) :=
  match k with Below => i <? j | AtMost => i <=? j | Equal => i =? j | AtLeast => i >=? j | Above => i >? j end.

Inductive signal :=
| Symbol
| Phase (t : term) (m : Z)                          (* t modulo m *)
| Shift (k : Z) (s : signal)
| Bind (s rest : signal)                            (* puts the value of s in front of the values bound so far *)
| Ask (k : question) (a : anchor) (rest : signal)   (* likewise, an answer about the position *)
| Formula (f : list Z -> list bool -> Z)            (* in those values and answers *)
| Recur (s : signal).                               (* 0 before position 1; then s, given its own previous value *)

Fixpoint read (n : Z) (x : list Z) (s : signal) (values : list Z) (answers : list bool) (i : Z) : Z :=
  match s with
  | Symbol => entry x i
  | Phase t m => term_at t i n 0 mod m
  | Shift k s => read n x s values answers (i + k)
  | Bind s rest => read n x rest (read n x s values answers i :: values) answers i
  | Ask k a rest => read n x rest values (answer k i (spot n a) :: answers) i
  | Formula f => f values answers
  | Recur s => fold_left (fun previous i => read n x s [previous] [] i) (range 1 i) 0
  end.

Definition signal_at (s : signal) (n : Z) (x : list Z) := read n x s [] [].

(* The signal between two anchors, and `outside` elsewhere. *)
Definition masked (outside : Z) (from to : anchor) (s : signal) :=
  Bind s (Ask AtLeast from (Ask AtMost to (Formula (fun v b => if nth 1 b true && nth 0 b true then hd 0 v else outside)))).

Lemma masked_at outside from to s n x i : signal_at (masked outside from to s) n x i
  = if (spot n from <=? i) && (i <=? spot n to) then signal_at s n x i else outside.
Proof. unfold signal_at. cbn. now rewrite Z.geb_leb. Qed.

(* The signal at the multiples of k, and `outside` elsewhere. *)
Definition sparse (outside k : Z) (s : signal) :=
  Bind s (Bind (Phase Position k) (Formula (fun v _ => if nth 0 v 0 =? 0 then nth 1 v 0 else outside))).

Lemma sparse_at outside k s n x i :
  signal_at (sparse outside k s) n x i = if i mod k =? 0 then signal_at s n x i else outside.
Proof. reflexivity. Qed.

(* Position t of a word, with marks before its start and after its end. *)
Definition before := -3.
Definition after := -4.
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

(* At time t the automaton sees the cells from t - memory to t, and knows t and n up to multiples of two periods. *)
Section Evaluation.
  Variables (memory : nat) (period length_period : Z).

  Fixpoint periodic (t : term) (m : Z) : bool :=
    match t with
    | Int _ | Signal => true
    | Position => period mod m =? 0
    | Length => length_period mod m =? 0
    | Add a b | Sub a b | Mul a b => periodic a m && periodic b m
    | Neg a | Pow a _ => periodic a m
    | Div a d => (0 <? d) && periodic a (m * d)
    | Running _ _ _ | Guarded _ => false
    end.

  Lemma periodic_sound i n j k t : forall m, 0 < m -> periodic t m = true ->
    exists z, term_at t (i + j * period) (n + k * length_period) 0 = term_at t i n 0 + z * m.
  Proof.
    induction t; cbn [periodic term_at]; intros m M P; try easy; try (exists 0; lia); tests;
      try (destruct (IHt1 m M H) as [a ->], (IHt2 m M H0) as [b ->]).
    - apply Z.mod_divide in P as [z ->]; [exists (j * z)|]; lia.
    - apply Z.mod_divide in P as [z ->]; [exists (k * z)|]; lia.
    - exists (a + b). ring.
    - exists (a - b). ring.
    - exists (a * term_at t2 i n 0 + b * term_at t1 i n 0 + a * b * m). ring.
    - destruct (IHt m M P) as [a ->]. exists (- a). ring.
    - destruct (IHt (m * d)) as [a ->]; [nia | easy|]. exists a. rewrite Z.mul_assoc, Z.div_add; lia.
    - destruct (IHt m M P) as [a ->]. generalize (term_at t i n 0). intro b. clear.
      induction k0 as [|e [z IH]]; [now exists 0|]. rewrite Nat2Z.inj_succ, !Z.pow_succ_r, IH by lia.
      exists (a * b ^ Z.of_nat e + b * z + a * z * m). ring.
  Qed.

  Let here p := (- Z.of_nat memory <=? p) && (p <=? 0).
  Definition distance a := match a with FromStart c | FromEnd c => c end.

  (* Whether the signal at position t + p can be worked out at time t. *)
  Fixpoint visible (s : signal) (p : Z) : bool :=
    match s with
    | Symbol => here p
    | Phase t m => (0 <? m) && periodic t m
    | Shift k s => visible s (p + k)
    | Bind s rest => visible s p && visible rest p
    | Ask k a rest =>
        match k with Below | AtLeast => true | _ => here (p - distance a) end
        && match k with AtMost | Above => true | _ => here (p - distance a + 1) end && visible rest p
    | Formula _ => true
    | Recur s => here p && visible s p
    end.

  Definition beyond_anchor (w : list Z) (a : anchor) (p : Z) :=
    match a with FromStart c => negb (back w (p - c) =? before) | FromEnd c => back w (p - c) =? after end.

  Definition answer_from (w : list Z) (k : question) (a : anchor) (p : Z) :=
    match k with
    | Below => negb (beyond_anchor w a (p + 1)) | AtLeast => beyond_anchor w a (p + 1)
    | AtMost => negb (beyond_anchor w a p) | Above => beyond_anchor w a p
    | Equal => beyond_anchor w a (p + 1) && negb (beyond_anchor w a p)
    end.

  (* Each `Recur` has a register. This takes their old contents off `old`, and gives the value, their new contents,
     and what is left of `old`. *)
  Fixpoint evaluate (w : list Z) (i n : Z) (s : signal) values answers (p : Z) (old : list Z) : Z * list Z * list Z :=
    match s with
    | Symbol => (Z.max 0 (back w p), [], old)
    | Phase t m => (term_at t (i + p) n 0 mod m, [], old)
    | Shift k s => evaluate w i n s values answers (p + k) old
    | Bind s rest =>
        let '(v, new, old) := evaluate w i n s values answers p old in
        let '(v, more, old) := evaluate w i n rest (v :: values) answers p old in (v, new ++ more, old)
    | Ask k a rest => evaluate w i n rest values (answer_from w k a p :: answers) p old
    | Formula f => (f values answers, [], old)
    | Recur s =>
        let '(v, new, old) := evaluate w i n s [hd 0 old] [] p (tl old) in
        let v := if back w p =? before then 0 else v in (v, v :: new, old)
    end.

  Fixpoint blank (s : signal) : list Z :=
    match s with
    | Shift _ s | Ask _ _ s => blank s | Bind s rest => blank s ++ blank rest | Recur s => 0 :: blank s | _ => []
    end.

  Variables (q n : Z) (x : list Z).
  Hypothesis word : is_word q n x.

  Fixpoint registers (s : signal) (i : Z) : list Z :=
    match s with
    | Shift k s => registers s (i + k)
    | Ask _ _ s => registers s i
    | Bind s rest => registers s i ++ registers rest i
    | Recur body => read n x s [] [] i :: registers body i
    | _ => []
    end.

  Lemma registers_blank s : forall p, visible s p = true -> registers s p = blank s.
  Proof.
    induction s; cbn [visible registers blank read]; unfold here; intros; tests; rewrite ?IHs, ?IHs1, ?IHs2 by easy;
      try easy. now rewrite range_empty by lia.
  Qed.

  Lemma beyond_anchor_spec t a p : here (p - distance a) = true ->
    beyond_anchor (window x t (S memory)) a p = (spot n a <? t + p).
  Proof.
    unfold here. intro. tests. pose proof (word_length _ _ _ word).
    destruct a as [c|c]; cbn [beyond_anchor distance spot] in *; rewrite back_window, ?past_plus by lia;
      generalize (cell_cases _ _ _ (t + (p - c)) word); unfold before, after; compare; cbn [negb]; lia.
  Qed.

  Theorem evaluate_spec t s : forall values answers p rest, visible s p = true ->
    evaluate (window x t (S memory)) (t mod period) (n mod length_period) s values answers p (registers s (t - 1 + p) ++ rest)
    = (read n x s values answers (t + p), registers s (t + p), rest).
  Proof.
    induction s; cbn [evaluate visible registers]; intros values answers p rest V; try easy.
    - unfold here in V. tests. rewrite back_window by lia. cbn [read]. do 2 f_equal.
      generalize (cell_cases _ _ _ (t + p) word). unfold before, after. lia.
    - tests. cbn [read]. do 2 f_equal.
      destruct (periodic_sound (t mod period + p) (n mod length_period) (t / period) (n / length_period) t0 m) as [z E];
        try easy.
      rewrite <- (Z.mod_add _ z), <- E by lia.
      pose proof (Z_div_mod_eq_full t period). pose proof (Z_div_mod_eq_full n length_period). do 2 f_equal; lia.
    - cbn [read]. rewrite <- !(Z.add_assoc _ p k). now apply IHs.
    - tests. now rewrite <- app_assoc, IHs1, IHs2.
    - apply andb_prop in V as [[L R]%andb_prop V]. rewrite IHs by easy. cbn [read]. do 4 f_equal.
      replace (p - distance a + 1) with (p + 1 - distance a) in R by lia.
      destruct k; cbn [answer answer_from]; rewrite !beyond_anchor_spec, ?Z.geb_leb, ?Z.gtb_ltb by easy;
        compare; cbn [negb andb]; lia.
    - unfold here in V. tests. cbn [app hd tl]. rewrite IHs, back_window by (easy || lia). cbv zeta.
      enough (read n x (Recur s) [] [] (t + p) = if cell x (t + p) =? before then 0
              else read n x s [read n x (Recur s) [] [] (t - 1 + p)] [] (t + p)) as <- by easy.
      generalize (cell_cases _ _ _ (t + p) word). unfold before, after. cbn [read]. compare; intro.
      + now rewrite range_empty by lia.
      + rewrite range_last, fold_left_app by lia. now replace (t + p - 1) with (t - 1 + p) by lia.
  Qed.
End Evaluation.
