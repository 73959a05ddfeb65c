import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { HolonError } from '../../../decorators/errors.js';

/** A command's file. `define` adds options and an action, which sets `process.exitCode` or throws to fail. */
interface CommandModule {
  define(command: Command): void;
}

/** Each file is loaded only when its command is asked for. */
const COMMANDS: Record<string, readonly [summary: string, load: () => Promise<CommandModule>]> = {
  init: ['Set up a working project in this folder', () => import('./commands/init.js')],
  dev: ['Run a local Neo4j whose data lasts between runs', () => import('./commands/dev.js')],
  generate: ['Write the model classes from the schema file', () => import('./commands/generate.js')],
  studio: ['Design models and edit data in a browser', () => import('./commands/studio.js')],
  migrate: ['Create, run and list migrations', () => import('./commands/migrate.js')],
  schema: ['Compare or synchronise indexes and constraints', () => import('./commands/schema.js')],
  introspect: ['Write the schema file from a graph that already exists', () => import('./commands/introspect.js')],
  webhooks: ['Deliver webhook events, and replay those that failed', () => import('./commands/webhooks.js')],
  check: ['Report where the stored graph does not fit the models', () => import('./commands/check.js')],
  seed: ['Load the rows of JSON files into stored models', () => import('./commands/seed.js')],
  import: ['Create or update objects from a CSV, JSON, JSON Lines or XML file', () => import('./commands/import.js')],
  dump: ['Write the whole graph to a file', () => import('./commands/dump.js')],
  restore: ['Load a dump into an empty database', () => import('./commands/restore.js')],
};

const EXIT_CODES = `
Exit codes:
  0  success
  1  a failure, or a check that found something
  2  wrong arguments`;

async function buildProgram(args: readonly string[]): Promise<Command> {
  const { version } = createRequire(import.meta.url)('holon-ogm/package.json') as { version: string };
  const program = new Command('holon')
    .description('Generates model classes, and evolves and checks their data in Neo4j.')
    .version(version)
    .option('-c, --config <file>', 'the config to use (default: the nearest holon.config.ts)')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('after', EXIT_CODES)
    .exitOverride()
    .hook('preAction', (root, command) => {
      command.setOptionValue('config', root.opts().config);
    });
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary).description(`${summary}.`);
    if (args.includes(name)) (await load()).define(command);
  }
  return program;
}

/** Runs the command line, and leaves its outcome in `process.exitCode`. */
export async function runProgram(args: readonly string[]): Promise<void> {
  try {
    await (await buildProgram(args)).parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
      return;
    }
    process.exitCode = 1;
    if (error instanceof HolonError && !process.env.HOLON_DEBUG)
      (await import('./terminal.js')).warn(`error: ${error.message}`);
    else console.error(error);
  }
}
