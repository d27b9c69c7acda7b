"""The page of ``magna app``. It shows what the jobs return, and has no logic of its own."""
