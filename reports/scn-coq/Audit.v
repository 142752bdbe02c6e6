(* The theorem is the claim of Statement.v, named in full so that nothing can stand in for it. *)
Require Smtcheck.Statement Smtcheck.Result.
Definition audited : Smtcheck.Statement.claim := Smtcheck.Result.holds.
Print Assumptions audited.
