"""Claims as Coq theorems: a statement to read, and a proof from the library in `Library/`. See docs/coq.md."""
