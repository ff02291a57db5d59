"""The search for a design: optuna explores, a local minimax method refines, and a finer mesh verifies."""
