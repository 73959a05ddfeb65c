import type { WantedIndex } from '../../../cypher/indexes.js';
import type { Target } from '../../../cypher/migrations/targets.js';
import type { Step } from '../../api/migration.js';
import type { Connection } from '../../session/connection.js';
import { checkZone, withZone } from './answers.js';
import { MigrationError, type RefusedValue, ValuesRefused } from './errors.js';
import type { NamedMigration } from './files.js';
import { Foresight } from './foresight.js';
import { type PlannedStep, planned } from './plan/plan.js';
import { checkResumable, dueInOrder, isBegun, migrationStatus } from './status.js';
import { StepRun } from './step-run.js';
import { runStep } from './steps/run-step.js';

/** What a step would do to the graph as it is now. */
export interface StepForecast extends PlannedStep {
  /** How many nodes or edges it would change, or `null` where that depends on a step before it. */
  readonly count: number | null;
  /** Why it would refuse to run, or `null`. */
  readonly refusal: string | null;
  /** Some of the values for which a conversion is refused. */
  readonly examples: readonly RefusedValue[];
  /** It is refused for want of a zone. */
  readonly needsZone: boolean;
  /** The step with the names that its data has now, if they are known. */
  readonly stored: Step | null;
}

/** Runs a step's checks and counts its work, and writes nothing. */
class DryRun extends StepRun {
  total = 0;

  constructor(
    connection: Connection,
    private readonly stays: (index: WantedIndex) => boolean = () => true,
  ) {
    super(connection, 1000);
  }

  override async indexes(): Promise<WantedIndex[]> {
    return (await super.indexes()).filter(this.stays);
  }

  async check(work: () => Promise<void>): Promise<void> {
    await work();
  }

  async once(): Promise<void> {}

  async repeatable(): Promise<void> {}

  async drain(targets: readonly Target[]): Promise<void> {
    for (const target of targets) this.total += await this.count(target);
  }

  sweep(target: Target): Promise<void> {
    return this.drain([target]);
  }
}

/** The forecast of a step that cannot be foreseen. */
function listed(step: Step): StepForecast {
  return { ...planned(step), stored: null, count: null, refusal: null, examples: [], needsZone: false };
}

/** Foresees steps that are to run one after the other, as far as that is possible without running them. */
export async function* foresee(connection: Connection, steps: readonly Step[]): AsyncGenerator<StepForecast> {
  const foresight = new Foresight(new DryRun(connection));
  for (const [at, step] of steps.entries()) {
    const stored = await foresight.translate(step);
    const run = new DryRun(connection, (index) => foresight.keeps(index));
    let forecast = { ...listed(step), stored };
    try {
      if (stored) forecast = await runStep(run, stored).then(() => ({ ...forecast, count: run.total }));
    } catch (error) {
      if (!(error instanceof MigrationError)) throw error;
      const { examples = [], needsZone = false } = error instanceof ValuesRefused ? error : {};
      forecast = { ...forecast, refusal: error.message, examples, needsZone };
    }
    yield forecast;
    if (at < steps.length - 1) await foresight.follow(step);
  }
}

/** All that `foresee` gives. */
export async function forecastSteps(connection: Connection, steps: readonly Step[]): Promise<StepForecast[]> {
  const forecasts: StepForecast[] = [];
  for await (const forecast of foresee(connection, steps)) forecasts.push(forecast);
  return forecasts;
}

/** What `migrateUp` would do: the steps that are left of each migration that is due. It writes nothing. */
export async function forecastMigrations(
  connection: Connection,
  migrations: readonly NamedMigration[],
  zone?: string,
): Promise<{ name: string; steps: StepForecast[] }[]> {
  checkZone(zone);
  const statuses = await migrationStatus(connection, migrations);
  checkResumable(statuses);
  const due = dueInOrder(statuses).map(({ name, steps, place }) => {
    // A step that is half done would fail its own checks, so it and what follows are only listed.
    return { name, left: steps.slice(place.step).map((step) => withZone(step, zone)), begun: isBegun(place) };
  });
  const steps = due.flatMap(({ left }) => left);
  const forecasts = due[0]?.begun ? steps.map(listed) : await forecastSteps(connection, steps);
  return due.map(({ name, left }) => ({ name, steps: forecasts.splice(0, left.length) }));
}
