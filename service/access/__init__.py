"""Who may see and change what: users, tokens, sessions, and the gate that checks them."""
