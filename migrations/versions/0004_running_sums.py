"""Jobs keep a running sum of their tallies, and the version that made it."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    # With no version, an unfinished job starts again when a worker first sees it.
    op.add_column("calibrations", sa.Column("version", sa.Text))
    for name in ("chunks_summed", "chunks_ahead"):
        op.add_column(
            "calibrations", sa.Column(name, sa.Integer, nullable=False, server_default="0")
        )
    # A 1.0.0 worker never checks the schema. Each of its writes names chunks.calibration_id, so
    # the column's new name is what stops one that is still running.
    op.drop_table("chunks")
    op.create_table(
        "chunks",
        sa.Column("job", sa.String(32)),
        sa.Column("number", sa.Integer),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("leased_until", sa.Double),
        sa.Column("tally", sa.LargeBinary),
        sa.PrimaryKeyConstraint("job", "number", name="pk_chunks"),
        sa.ForeignKeyConstraint(["job"], ["calibrations.id"], "fk_chunks_job", ondelete="CASCADE"),
    )
    op.create_index("ix_chunks_leased_until", "chunks", ["leased_until"])
