import { defineMigration, type MigrationHelpers, type Step } from '../../src/api/migration.js';
import { connectionOf } from '../../src/session/registry.js';
import type { Definitions } from '../../src/tools/generator/definitions/shape.js';
import { planMigration } from '../../src/tools/migrations/plan/plan.js';
import { migrateUp, type UpOptions } from '../../src/tools/migrations/up.js';
import { type TestDatabase, useDatabase } from '../support/database.js';

type Steps = (helpers: MigrationHelpers) => readonly Step[];

/** The steps that take stored data from one version of the definitions to the next. */
export function stepsBetween(before: Definitions, after: Definitions): Step[] {
  return planMigration(before, after).steps.map(({ step }) => step);
}

/** A database with no models, and a way to run one migration on it. */
export function useMigrations(): { t: TestDatabase; migrate(steps: Steps, options?: UpOptions): Promise<string[]> } {
  const t = useDatabase([]);
  const migrate = (steps: Steps, options?: UpOptions) =>
    migrateUp(connectionOf(t.db), [{ name: '1-test', ...defineMigration(steps) }], options);
  return { t, migrate };
}
