"""An Idempotency-Key for each upload."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for table in ("datasets", "soundings"):
        op.add_column(table, sa.Column("idempotency_key", sa.Text))
        op.add_column(table, sa.Column("fingerprint", sa.String(64)))
        # An index, since SQLite cannot add a constraint to a table.
        op.create_index(f"ix_{table}_idempotency_key", table, ["idempotency_key"], unique=True)
