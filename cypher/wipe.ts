/** Deletes every node and edge, in batches that fit a small heap. It needs an auto-commit transaction. */
export const WIPE_DATA = 'MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 10000 ROWS';

/** The schema's parts in the order to drop them: a constraint takes its own index along. Each `list` yields `name`. */
export const WIPE_SCHEMA = [
  { list: 'SHOW CONSTRAINTS YIELD name', drop: (name: string) => `DROP CONSTRAINT ${quoted(name)} IF EXISTS` },
  {
    // The lookup indexes come with a new database, and every label scan needs them.
    list: "SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name",
    drop: (name: string) => `DROP INDEX ${quoted(name)} IF EXISTS`,
  },
] as const;

// These names come from the database, so none can be refused. A backslash is written as an escape, lest it start one.
function quoted(name: string): string {
  return `\`${name.replaceAll('`', '``').replaceAll('\\', '\\u005C')}\``;
}
