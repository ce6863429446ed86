import type { Sql } from "#raven/sql";

export function createTables(db: Sql): Promise<void> {
  return db.begin(async (sql) => {
    const isPostgres = sql.dialect === "postgres";
    // Instances that start together take turns.
    if (isPostgres) await sql`SELECT pg_advisory_xact_lock(hashtext('create tables'))`;
    const serial = isPostgres ? sql`BIGSERIAL PRIMARY KEY` : sql`INTEGER PRIMARY KEY AUTOINCREMENT`;
    await sql`
      CREATE TABLE IF NOT EXISTS notes (
        id ${serial},
        title TEXT NOT NULL,
        body TEXT NOT NULL,
        "createdAt" TEXT NOT NULL
      )`;
  });
}
