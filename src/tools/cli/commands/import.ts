import { createReadStream, statSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { didYouMean } from '../../../../decorators/names.js';
import { schemaOf } from '../../../../decorators/resolve.js';
import type { ModelSchema } from '../../../../decorators/schema.js';
import { DocumentError } from '../../../documents/errors.js';
import type { CsvRowOptions } from '../../../documents/options.js';
import { UsageError } from '../../../errors.js';
import { keyNamed } from '../../../importing/key.js';
import { type ImportOptions, type ImportReport, importFile } from '../../import/import-file.js';
import { FORMATS, type Format, formatOf } from '../../import/records.js';
import { type CommonOptions, wholeNumber } from '../arguments.js';
import { connectProject } from '../project/connect.js';
import { loadModels } from '../project/models.js';
import { loadProject } from '../project/project.js';
import { counted, progress, say, warn } from '../terminal.js';

interface Flags
  extends CommonOptions,
    Pick<ImportOptions, 'on' | 'dryRun' | 'skipRefused' | 'batchSize' | 'strict' | 'encoding'>,
    Pick<CsvRowOptions, 'delimiter' | 'decimal' | 'dates' | 'zone' | 'headerLine'> {
  readonly format?: Format;
  readonly column?: CsvRowOptions['columns'];
  readonly null?: readonly string[];
  readonly webhooks: boolean;
}

const CSV_FLAGS = ['column', 'null', 'delimiter', 'decimal', 'dates', 'zone', 'headerLine'] as const;

const names = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').map((each) => each.trim()),
];

function renaming(text: string, earlier: Flags['column']): Flags['column'] {
  const at = text.lastIndexOf('=');
  if (at < 0) throw new InvalidArgumentError('Write it as header=path, or as header= to ignore the column.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) || null };
}

/** The readers name their options as a program gives them. */
function withFlags(message: string): string {
  return message
    .replace(/\{ encoding: '([^']+)' \}/, '--encoding $1')
    .replace(/\bSet (decimal|dates|zone) to\b/, 'Set --$1 to');
}

function modelNamed(name: string, models: readonly ModelSchema[]): ModelSchema {
  const found = models.find((model) => model.name === name);
  if (found) return found;
  const offered = models.filter(({ persistent }) => persistent).map((model) => model.name);
  throw new UsageError(`The project has no stored model "${name}".${didYouMean(name, offered)}`);
}

function sayReport(name: string, file: string, report: ImportReport, { dryRun, skipRefused }: Flags): void {
  const { created, updated, unchanged, refused, notWritten, linked, unknownKeys } = report;
  if (unknownKeys.length > 0) warn(`Ignored, as ${name} has no such field: ${unknownKeys.join(', ')}.`);
  const counts = Object.entries({
    created,
    updated,
    unchanged,
    refused,
    ...(notWritten > 0 && { 'not written': notWritten }),
  });
  say(`${name} from ${file}: ${counts.map(([what, count]) => `${count.toLocaleString('en')} ${what}`).join(', ')}.`);
  for (const [model, count] of Object.entries(linked)) {
    say(`Also created, since rows refer to ${count === 1 ? 'it' : 'them'}: ${counted(count, model, model)}.`);
  }
  if (counts.every(([, count]) => count === 0)) warn('The file has no rows.');
  if (dryRun) say('This was a dry run, and nothing was written.');
  if (refused === 0 || skipRefused) return;
  const stop = dryRun ? 'A real run stops' : 'Writing stopped';
  warn(`${stop} at the first batch with a refused row. Mend the rows and run it again, or add --skip-refused.`);
}

async function run(name: string, file: string, flags: Flags, command: Command): Promise<void> {
  const format =
    flags.format ?? formatOf(file) ?? command.error(`error: the name ${file} tells no format. Add --format.`);
  const misplaced = format !== 'csv' && CSV_FLAGS.find((flag) => flags[flag] !== undefined);
  if (misplaced) command.error(`error: --${misplaced.replace('Line', '-line')} is only for CSV.`);
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats || stats.isDirectory()) throw new UsageError(`There is no file ${file}.`);
  if (flags.dryRun && !stats.isFile()) throw new UsageError(`A dry run reads twice, so ${file} must be a file.`);

  const project = await loadProject(flags);
  const classes = (await loadModels(project)).all.filter((type) => schemaOf(type).kind === 'entity');
  const model = modelNamed(name, classes.map(schemaOf));
  const {
    on = ['id'],
    dryRun,
    skipRefused,
    batchSize,
    strict,
    encoding,
    delimiter,
    decimal,
    dates,
    zone,
    headerLine,
  } = flags;
  keyNamed(model, on);
  const db = await connectProject(project, { models: classes, ...(dryRun && { sync: false, webhooks: undefined }) });
  let soFar: ImportReport | undefined;
  try {
    const report = await importFile(model, () => createReadStream(file), {
      ...{ db, ignoreAccessChecks: true, fireWebhooks: flags.webhooks },
      ...{ format, on, dryRun, skipRefused, batchSize, strict, encoding },
      csv: { columns: flags.column, nulls: flags.null, delimiter, decimal, dates, zone, headerLine },
      onRefused({ line, problems }) {
        for (const { path, message } of problems) say(`${file}:${line}: ${path && `${path}: `}${withFlags(message)}`);
      },
      onProgress(rows, report) {
        soFar = report;
        progress('Rows', rows, 0);
      },
    });
    sayReport(name, file, report, flags);
    if (report.refused > 0 && !skipRefused) process.exitCode = 1;
  } catch (error) {
    if (soFar) sayReport(name, `${file}, before it failed`, soFar, flags);
    if (error instanceof DocumentError) error.message = withFlags(error.message);
    throw error;
  } finally {
    await db.close();
  }
}

/** `holon import` */
export function define(command: Command): void {
  command
    .argument('<model>', 'the name of a shared model')
    .argument('<file>', 'a CSV, JSON, JSON Lines or XML file')
    .option('--on <fields>', 'the unique field that rows are matched by, or several with commas (default: id)', names)
    .option('--dry-run', 'check and count the rows, and write nothing')
    .option('--skip-refused', 'store the other rows where some are refused')
    .option('--strict', 'refuse keys and columns that are no field')
    .option('--batch-size <rows>', 'how many rows each transaction takes (default: 1000)', wholeNumber(1, 10_000_000))
    .option('--no-webhooks', 'raise no webhook events')
    .addOption(new Option('--format <format>', "the file's format (default: by its ending)").choices(FORMATS))
    .option('--encoding <name>', 'for a file that states none, such as windows-1252 (default: utf-8)')
    .optionsGroup('Options for CSV:')
    .option('--column <header=path>', 'the field for a header, or none to ignore it; may be repeated', renaming)
    .option('--null <text>', 'a text that means empty; may be repeated', (text, all: string[] = []) => [...all, text])
    .option('--delimiter <mark>', 'the mark between cells, or tab (default: that of the header)', (text) =>
      /^(tab|\\t)$/.test(text) ? '\t' : text,
    )
    .addOption(new Option('--decimal <mark>', 'the decimal mark of numbers').choices([',', '.']))
    .addOption(
      new Option('--dates <order>', 'the order in dates such as 03/04/2020').choices(['day-first', 'month-first']),
    )
    .option('--zone <name>', 'the time zone of times that state none (default: UTC)')
    .option('--header-line <line>', 'the line of the header (default: it is looked for)', wholeNumber(1, 1_000_000))
    .action(run);
}
