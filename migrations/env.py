"""Alembic's entry point. `study.store.migrate` passes in a connection with its transaction begun."""

from alembic import context

from study.store.model import Row

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=Row.metadata,
    render_as_batch=True,
    transactional_ddl=True,
)
with context.begin_transaction():
    context.run_migrations()
