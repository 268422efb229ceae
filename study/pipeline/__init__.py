"""The batch behind `study analyze`: plan what changed, compute it in workers, write it from one process."""
